# frozen_string_literal: true

require "shellwords"
require_relative "support/side_by_side"

def rspec(*arguments, env: {})
  sh env, RbConfig.ruby, "-Ilib", Gem.bin_path("rspec-core", "rspec"), *arguments
end

desc "Run every test and linter for this machine and this Ruby"
task test: :compile do
  # A job is one call of rake, so tasks that share a build go together. The longest come first.
  SideBySide.new(["spec oracle", "cargo_test lint:rust", "spec:gc", "spec:fibers", "package",
                  "lint:ruby lint:rbs spec:rbs", "soak:short"]).run
end

desc "Test on other Rubies, under YJIT and on ARM. It needs Debian, `bin/setup all` and root's rights"
task platforms: :compile do
  SideBySide.new(["spec:debian13", "package:arm example:arm spec:arm:runtime", "spec:yjit",
                  "spec:rubies package:native", "spec:later_rubies"]).run
end

desc "Run the Rust tests"
task :cargo_test do
  sh RuffianBuild::Cargo.environment, "cargo test --locked --workspace --all-features"
end

desc "Run the specs; SPEC names only some"
task(spec: :compile) { rspec(*ENV.fetch("SPEC", "").shellsplit) }

namespace :spec do
  desc "Run the specs with every handler's body in a fiber"
  task(fibers: :compile) { rspec "--tag", "~slow", env: { "RUFFIAN_FORCE_FIBERS" => "1" } }

  desc "Run the specs under GC.stress (those tagged :gc) and after compaction"
  task gc: :compile do
    rspec "--tag", "gc", env: { "RUFFIAN_GC" => "stress" }
    rspec "--tag", "~slow", env: { "RUFFIAN_GC" => "compact" }
  end

  desc "Run the specs under YJIT"
  task(yjit: :compile) { rspec env: { "RUBYOPT" => "--yjit --yjit-call-threshold=2 #{ENV.fetch("RUBYOPT", "")}" } }
end
