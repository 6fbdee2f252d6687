# frozen_string_literal: true

require "tmpdir"
require_relative "support/target_ruby"
require_relative "support/toolchain"

# Runs Debian 12's Ruby for ARM under QEMU, in a copy of the checkout that has the precompiled gem's library.
def ruby_on_arm(*arguments, packages: Packaging::TargetRuby::PACKAGES)
  platform = Packaging::Platform.named("aarch64-linux")
  library = Packaging::Toolchain.new(platform).build(Packaging::TargetRuby.named("debian12", platform))
  ruby = Packaging::TargetRuby.named("debian12", platform, packages:)
  Dir.mktmpdir("ruffian") do |copy|
    Packaging::Checkout.copy(Packaging::Checkout.sources, to: copy)
    cp library, "#{copy}/lib/ruffian/ruffian_ext.so"
    sh ruby.program, "-Ilib", *arguments, chdir: copy
  end
end

arm_rspec = ["-e", 'load Gem.bin_path("rspec-core", "rspec")', "--"]

namespace :example do
  task(:arm) { ruby_on_arm "examples/exceptions.rb" }
end

namespace :spec do
  desc "Run the specs on ARM, under QEMU, but for those that run Cargo (slow); SPEC names only some"
  task :arm do
    ruby_on_arm(*arm_rspec, "--exclude-pattern", "**/{oracle/*,rust_example}_spec.rb",
                *ENV.fetch("SPEC", "").shellsplit, packages: `bin/setup packages`.split)
  end

  desc "Run the runtime's quick specs on ARM, under QEMU"
  task "arm:runtime" do
    folders = Dir["spec/{analysis,calculus,dispatch,fibers,host,model,ruffian,standard,vm}"]
    ruby_on_arm(*arm_rspec, "--tag", "~slow", *folders)
  end
end
