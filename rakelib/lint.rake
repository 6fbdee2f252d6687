# frozen_string_literal: true

desc "Run the linters and the type checks"
task lint: %w[lint:rust lint:ruby lint:rbs]

namespace :lint do
  task :rust do
    sh "cargo fmt --all --check"
    sh RuffianBuild::Cargo.environment,
       "cargo clippy --locked --workspace --all-targets --all-features -- -D warnings"
  end

  task(:ruby) { ruby Gem.bin_path("rubocop", "rubocop") }

  task(:rbs) { ruby Gem.bin_path("rbs", "rbs"), "-I", "sig", "validate", "--silent" }
end
