# frozen_string_literal: true

def rspec(*arguments, env: {})
  sh env, RbConfig.ruby, "-Ilib", Gem.bin_path("rspec-core", "rspec"), *arguments
end

desc "Run every test and linter"
task test: %w[lint cargo_test spec spec:fibers spec:gc spec:rbs oracle soak:short package]

desc "Run the Rust tests"
task :cargo_test do
  sh "cargo test --locked --workspace --all-features"
end

desc "Run the specs"
task(spec: :compile) { rspec }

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
