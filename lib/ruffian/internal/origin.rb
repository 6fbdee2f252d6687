# frozen_string_literal: true

require_relative "position"

module Ruffian
  # Where and when an effect was made. `name` is the one given, and `site` describes the line that made it.
  # `source` is that line's file. `file` is the one that was being loaded, which may have called a helper.
  Origin = Struct.new(:name, :site, :source, :file, :time) do
    # Call it from `Effect#initialize`. Before Ruby 4.0, `new` has a frame too, which shows its caller's line.
    def self.here(name)
      callers = outside(caller_locations(2, 11))
      callers = outside(caller_locations(2)) if callers.empty?
      site = callers.first
      body = callers.find { |at| at.base_label.start_with?("<") }
      new(name, site ? -"(effect at #{site.path}:#{site.lineno})" : "(effect)", site&.absolute_path,
          body&.absolute_path, ConstantNames.now).freeze
    end

    def self.outside(callers)
      (callers || []).drop_while { |at| at.base_label == "initialize" || at.path&.start_with?(*Position::LIBRARY) }
    end
    private_class_method :outside

    def sources = [file, source].compact.uniq
  end
  private_constant :Origin
end
