# frozen_string_literal: true

require_relative "lib/ruffian/version"

Gem::Specification.new do |spec|
  spec.name = "ruffian"
  spec.version = Ruffian::VERSION
  spec.authors = ["The Ruffian maintainers"]
  spec.summary = "One-shot algebraic effects that form a hierarchy, with a Rust core"
  spec.description = "Define effects as you define exceptions, handle them coarsely or finely, and resume them. " \
                     "Ruffian keeps the API of the Ruff gem, and most handlers need no fiber."
  spec.license = "MIT"
  spec.required_ruby_version = ">= 3.1"
  spec.metadata["rubygems_mfa_required"] = "true"

  patterns = %w[lib/**/*.rb sig/**/*.rbs exe/* docs/**/*.md examples/**/* ext/**/*.{rs,rb,toml,txt,meff}
                Cargo.{toml,lock} README.md LICENSE]
  left_by_a_run = %r{/target/|\Aexamples/.*(/log/|/tmp/|\.sqlite3|Gemfile\.lock)}
  spec.files = Dir.glob(patterns, base: __dir__).grep_v(left_by_a_run).select { File.file?(File.join(__dir__, _1)) }
  spec.require_paths = %w[lib lib/former_paths]
  spec.bindir = "exe"
  spec.executables = ["ruffian"]
  spec.extensions = ["ext/ruffian/extconf.rb"]
  spec.requirements = ["Rust 1.85 or later", "libclang"]
end
