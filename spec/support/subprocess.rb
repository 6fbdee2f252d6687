# frozen_string_literal: true

require "open3"
require "rbconfig"

# Runs Ruby in a process of its own, for what would disturb the other examples.
module Subprocess
  ROOT = File.expand_path("../..", __dir__)
  Result = Struct.new(:out, :err, :status)

  def ruby_process(*arguments, env: {}, **options)
    Result.new(*Open3.capture3(env, RbConfig.ruby, "-I", File.join(ROOT, "lib"), *arguments, **options))
  end

  # The output of a script that has the gem loaded, and must succeed.
  def ruby_output(script, *flags, **options)
    # With Ruby 3.1's YJIT, parallel Ractors corrupt even plain Ruby's objects.
    flags << "--disable-yjit" if RUBY_VERSION < "3.2" && script.include?("Ractor.new")
    result = ruby_process(*flags, "-rruffian", "-e", script, **options)
    raise "the script failed (#{result.status}):\n#{result.out}#{result.err}" unless result.status.success?

    result.out
  end
end
