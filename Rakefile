# frozen_string_literal: true

require_relative "ext/ruffian/cargo"

desc "Build the optimised extension into lib/"
task :compile do
  RuffianBuild::Cargo.build(into: File.join(__dir__, "lib/ruffian"))
end

task default: :test
