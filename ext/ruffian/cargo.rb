# frozen_string_literal: true

require "fileutils"
require "json"
require "rbconfig"

module RuffianBuild
  # Builds the optimised extension with Cargo, both in a checkout and at `gem install`.
  module Cargo
    ROOT = File.expand_path("../..", __dir__)
    LIBRARY = "ruffian_ext.#{RbConfig::CONFIG["DLEXT"]}".freeze
    MACOS = RbConfig::CONFIG["host_os"].include?("darwin")
    NEEDS = "Rust 1.85 or later, with cargo on the PATH, a C compiler, Ruby's headers, and libclang to read them"

    class << self
      # Why no build can succeed here, or nil.
      def obstacle
        if RbConfig::CONFIG["host_os"].match?(/mswin|mingw|cygwin/)
          "Ruffian does not run on Windows. Install it under WSL, or in a Linux container."
        elsif RUBY_ENGINE != "ruby"
          "Ruffian runs only on CRuby, and this is #{RUBY_ENGINE}."
        elsif !host
          "Ruffian needs #{NEEDS}."
        end
      end

      # Builds the extension for the running Ruby, and puts it in a directory.
      def build(into:, target: nil)
        install(compile(*(["--target-dir", target] if target)), File.join(into, LIBRARY))
      end

      # The path of the library that `cargo rustc` builds from these arguments.
      def compile(*arguments, package: "ruffian-library", env: {}, rustc: [])
        abort obstacle if obstacle
        # The Ruby that loads the library supplies Ruby's symbols.
        rustc += %w[-C link-arg=-Wl,-undefined,dynamic_lookup] if MACOS
        command = [env.fetch("CARGO", program), "rustc", "--release", "--locked", "--package", package, *arguments,
                   "--manifest-path", File.join(ROOT, "Cargo.toml"), "--message-format=json-render-diagnostics",
                   "--", *rustc]
        messages = IO.popen(environment.merge(env), command, encoding: "UTF-8", &:readlines)
        abort "Ruffian's extension did not build. It needs #{NEEDS}." unless Process.last_status.success?
        library_in(messages)
      end

      # What makes Cargo build for the running Ruby.
      def environment
        # A target that was set for other projects would give a library that this Ruby cannot load.
        target = suits_ruby?(host) ? { "CARGO_BUILD_TARGET" => nil } : {}
        { "RUBY" => RbConfig.ruby, **target, **header_options, **(musl? ? dynamic_c_library : {}) }
      end

      private

      def program = ENV.fetch("CARGO", "cargo")

      # The target that Cargo builds for by default, or nil if it does not run.
      def host
        IO.popen([program, "-vV"], err: File::NULL, &:read)[/^host: (\S+)/, 1]
      rescue SystemCallError
        nil
      end

      def musl? = RbConfig::CONFIG["host_os"].include?("musl")

      def suits_ruby?(target)
        processor = RbConfig::CONFIG["host_cpu"].sub("arm64", "aarch64")
        target&.start_with?(processor) && target.include?("musl") == musl?
      end

      # From 3.4, Ruby's headers include <stdckdint.h> if the compiler that built Ruby had it, and libclang before 18
      # has none. Only inline functions use it, and bindgen skips those.
      def header_options
        { "BINDGEN_EXTRA_CLANG_ARGS" => "#{ENV.fetch("BINDGEN_EXTRA_CLANG_ARGS", "")} -DRBIMPL_STDCKDINT_H".strip }
      end

      # On musl, Rust links the C library statically. Then it makes no shared library, and bindgen cannot load libclang.
      def dynamic_c_library
        flags = ENV["CARGO_ENCODED_RUSTFLAGS"]&.split("\x1f") || ENV.fetch("RUSTFLAGS", "").split
        { "CARGO_ENCODED_RUSTFLAGS" => [*flags, "-Ctarget-feature=-crt-static"].join("\x1f") }
      end

      # Cargo's settings can move its output, so ask where that went.
      def library_in(messages)
        artifacts = messages.grep(/\A\{/).map { |line| JSON.parse(line) }
        artifacts.reverse.find { |artifact| artifact.dig("target", "crate_types") == ["cdylib"] }["filenames"].first
      end

      # Writing over a library that a running Ruby has loaded would crash that Ruby.
      def install(built, destination)
        return if File.exist?(destination) && FileUtils.identical?(built, destination)

        FileUtils.cp(built, "#{destination}.new")
        FileUtils.mv("#{destination}.new", destination)
      end
    end
  end
end
