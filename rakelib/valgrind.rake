# frozen_string_literal: true

require "shellwords"
require_relative "support/memcheck"

namespace :spec do
  desc "Run the runtime's quick specs and random argument lists under valgrind (slow); SPEC names other specs"
  task valgrind: :compile do
    ruby = [RbConfig.ruby, "-Ilib"]
    specs = ENV.fetch("SPEC", "spec/dispatch spec/fibers spec/host spec/ruffian spec/vm").shellsplit
    commands = { "specs" => [Gem.bin_path("rspec-core", "rspec"), "--tag", "~slow", *specs],
                 # Its spec runs it in a child process, which valgrind does not follow.
                 "arguments" => ["spec/support/programs/argument_shapes.rb", ENV.fetch("SEED", "1")] }
    failed = commands.reject { |name, arguments| Memcheck.new(name).pass?(*ruby, *arguments) }
    abort "Failed under valgrind: #{failed.keys.join(", ")}." unless failed.empty?
  end
end
