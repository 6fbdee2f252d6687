# frozen_string_literal: true

begin
  require_relative "../ruffian_ext"
rescue LoadError
  # RubyGems may keep an installed gem's extension in a directory of its own.
  begin
    require "ruffian/ruffian_ext"
  rescue LoadError => e
    raise e.exception("Ruffian's extension is not built for this Ruby; in a checkout, run `rake compile` (#{e})")
  end
end

module Ruffian
  private_constant :Lending, :Native
end
