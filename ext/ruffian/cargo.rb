# frozen_string_literal: true

require "fileutils"
require "rbconfig"
require "shellwords"

module RuffianBuild
  # Builds the optimised extension for the running Ruby, both in a checkout and at `gem install`.
  module Cargo
    ROOT = File.expand_path("../..", __dir__)
    LIBRARY = "ruffian_ext.#{RbConfig::CONFIG["DLEXT"]}".freeze
    MACOS = RbConfig::CONFIG["host_os"].include?("darwin")

    class << self
      # A message that says what to install, or nil.
      def missing_tools
        return if system(program, "--version", out: File::NULL, err: File::NULL)

        "Ruffian needs Rust 1.85 or later, with cargo on the PATH, and libclang to read Ruby's headers."
      end

      def build(into:, target: ENV.fetch("CARGO_TARGET_DIR", File.join(ROOT, "target")))
        abort missing_tools if missing_tools
        # The Ruby that loads the library supplies Ruby's symbols.
        linking = MACOS ? %w[-- -C link-arg=-Wl,-undefined,dynamic_lookup] : []
        built = system({ "RUBY" => RbConfig.ruby }, program, "rustc", "--release", "--locked", "--lib", "--target-dir",
                       target, "--manifest-path", File.join(__dir__, "Cargo.toml"), *linking)
        abort "Ruffian's extension did not build. It needs Rust 1.85+, Ruby's headers and libclang." unless built
        install(File.join(target, "release", "libruffian_ext.#{MACOS ? "dylib" : "so"}"), File.join(into, LIBRARY))
      end

      private

      def program = ENV.fetch("CARGO", "cargo")

      # Writing over a library that a running Ruby has loaded would crash that Ruby.
      def install(built, destination)
        return if File.exist?(destination) && FileUtils.identical?(built, destination)

        FileUtils.cp(built, "#{destination}.new")
        FileUtils.mv("#{destination}.new", destination)
      end
    end
  end
end
