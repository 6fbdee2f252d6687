# frozen_string_literal: true

require "tmpdir"
require_relative "support/target_ruby"
require_relative "support/toolchain"

arm = Packaging::Platform.named("aarch64-linux")
# RSpec runs its default path only in a program that is called rspec.
run_rspec = ["-e", '$0 = "rspec"; require "rspec/core"; RSpec::Core::Runner.invoke', "--"]
# There is no Cargo in the emulated root. QEMU ignores a cap on the address space, and grows with every mapping.
emulable = ["--exclude-pattern", "**/{oracle/*,rust_example}_spec.rb", "--tag", "~real_memory"]
# These need no gem but RSpec.
runtime_specs = ["--tag", "~slow", *Dir["spec/{analysis,calculus,dispatch,fibers,host,model,ruffian,standard,vm}"]]

# Runs another Ruby in a copy of the checkout that has a precompiled gem's library.
def ruby_on(name, platform, *arguments, env: {}, **options)
  library = Packaging::Toolchain.new(platform).build(Packaging::TargetRuby.named(name, platform))
  Dir.mktmpdir("ruffian") do |copy|
    Packaging::Checkout.copy(Packaging::Checkout.sources, to: copy)
    cp library, "#{copy}/lib/ruffian/ruffian_ext.so"
    sh env, Packaging::TargetRuby.named(name, platform, **options).program, "-Ilib", *arguments, chdir: copy
  end
end

namespace :example do
  task(:arm) { ruby_on "debian12", arm, "examples/exceptions.rb" }
end

namespace :spec do
  desc "Run the specs on ARM, under QEMU, but for those that run Cargo or test memory (slow); SPEC names only some"
  task :arm do
    packages = Packaging::TargetRuby::PACKAGES | `bin/setup packages`.split
    ruby_on("debian12", arm, *run_rspec, *emulable, *ENV.fetch("SPEC", "").shellsplit, packages:)
  end

  desc "Run the runtime's quick specs on ARM, under QEMU"
  task("arm:runtime") { ruby_on("debian12", arm, *run_rspec, *runtime_specs) }

  desc "Run the specs on Debian 13's Ruby 3.3 and Rails 7.2"
  task(:debian13) { sh "bin/test-debian13" }

  desc "Run the runtime's quick specs on conda-forge's Ruby 3.2, 3.4 and 4.0, or on those in RUBIES"
  task :rubies do
    unless ENV.key?("RUBIES") || Packaging::Tools.find("micromamba")
      next warn("Skipped Ruby 3.2, 3.4 and 4.0: install micromamba, or give their paths in RUBIES.")
    end

    borrowed = %w[rspec rspec-core rspec-expectations rspec-mocks rspec-support diff-lcs]
               .flat_map { |name| Gem::Specification.find_by_name(name).full_require_paths }
    ENV.fetch("RUBIES", "3.2.2 3.4.8 4.0.6").shellsplit.each do |name|
      ruby_on(name, Packaging::Platform.local, *run_rspec, *runtime_specs, env: { "RUBYLIB" => borrowed.join(":") })
    end
  end

  desc "Check the analysis against the bytecode of Ruby 3.4, 4.0 and master, from their WebAssembly builds"
  task later_rubies: :compile do
    mkdir_p "tmp/later_rubies"
    cp Dir["spec/later_rubies/{package.json,*.mjs}"], "tmp/later_rubies"
    sh "npm install --silent --no-audit --no-fund --ignore-scripts", chdir: "tmp/later_rubies"
    rspec "spec/later_rubies/bytecode_check.rb"
  end
end
