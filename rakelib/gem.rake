# frozen_string_literal: true

require_relative "support/native_gem"

namespace :gem do
  desc "Build the source gem into pkg/"
  task :source do
    mkdir_p "pkg"
    Gem::Package.build(Packaging::Checkout.gemspec, false, false, "pkg/#{Packaging::Checkout.gemspec.file_name}")
  end

  desc "Build a precompiled gem into pkg/, for the Rubies in RUBIES: rake 'gem:native[aarch64-linux]'"
  task :native, [:platform] do |_, arguments|
    platform = arguments[:platform] ? Packaging::Platform.named(arguments[:platform]) : Packaging::Platform.local
    rubies = ENV["RUBIES"]&.shellsplit || [platform.local? ? RbConfig.ruby : "debian12"]
    native = Packaging::NativeGem.new(platform, rubies)
    puts "#{native.build} needs glibc #{native.glibc} or later."
  end
end
