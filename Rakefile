# frozen_string_literal: true

require_relative "ext/ruffian/cargo"

desc "Build the optimised extension into lib/"
task :compile do
  # `rake test` sets this for the tasks that it runs side by side, which would queue for Cargo's lock.
  RuffianBuild::Cargo.build(into: File.join(__dir__, "lib/ruffian")) unless ENV["RUFFIAN_COMPILED"]
end

task default: :test
