# frozen_string_literal: true

require_relative "support/installation"
require_relative "support/native_gem"

desc "Check that the source gem installs and works outside the checkout, by gem install and by Bundler"
task package: %w[package:gem package:bundler]

namespace :package do
  task gem: %w[compile gem:source] do
    Packaging::Installation.open do |installation|
      installation.hasten_cargo
      installation.check_gem(File.expand_path("pkg/#{Packaging::Checkout.gemspec.file_name}"))
    end
  end

  task bundler: :compile do
    # A target that is meant for other projects must do no harm.
    Packaging::Installation.open(env: { "CARGO_BUILD_TARGET" => "wasm32-wasip1" }) do |installation|
      installation.hasten_cargo
      repository = "#{installation.directory}/ruffian"
      Packaging::Checkout.copy(["ruffian.gemspec", *Packaging::Checkout.gemspec.files], to: repository)
      sh "git init -q -b main && git add . && git -c user.name=CI -c user.email=ci@localhost commit -qm Release",
         chdir: repository
      installation.check_bundle(%(gem "ruffian", git: "file://#{repository}", branch: "main"))
    end
  end

  check_native = lambda do |platform, rubies|
    native = Packaging::NativeGem.new(platform, rubies)
    path = native.build
    native.rubies.each do |ruby|
      Packaging::Installation.open(ruby: ruby.program, env: { "PATH" => "/nonexistent" }) { _1.check_gem(path) }
    end
  end

  desc "Check that a precompiled gem for Debian 12's and 13's Rubies works on each, with nothing on the PATH"
  task(:native) { check_native.call(Packaging::Platform.local, %w[debian12 debian13]) }

  desc "Check that a precompiled gem for ARM works under QEMU, with nothing on the PATH"
  task(:arm) { check_native.call(Packaging::Platform.named("aarch64-linux"), %w[debian12]) }
end
