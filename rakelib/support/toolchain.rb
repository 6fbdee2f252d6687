# frozen_string_literal: true

require_relative "../../ext/ruffian/cargo"
require_relative "checkout"
require_relative "debian_root"
require_relative "platform"

module Packaging
  # Builds the libraries of one platform's precompiled gem.
  class Toolchain
    # Debian's releases by their glibc, oldest first. Mirrors drop a release some time after its support ends.
    GLIBC_RELEASES = { "2.31" => "bullseye", "2.36" => "bookworm" }.freeze
    # Its rustc-web is the oldest Rust that Ruffian supports, so every cross build checks that too.
    RUST_RELEASE = "bookworm"

    def initialize(platform)
      @platform = platform
    end

    # The path of a library for this Ruby, until the next build.
    def build(ruby)
      env = { "RUBY" => ruby.program }
      arguments = @platform.local? ? ["--target-dir", Checkout.warm_target("native")] : cross_arguments
      env.update(cross_environment) unless @platform.local?
      RuffianBuild::Cargo.compile(*arguments, env:, rustc: ["-Clinker=#{linker}"]).tap { check_imports(_1) }
    end

    # The version that the libraries need: the oldest that can be downloaded.
    def glibc
      @glibc ||= GLIBC_RELEASES.keys.find do |version|
        linker(version)
      rescue RuntimeError => e
        warn "WARNING: glibc #{version} could not be downloaded: #{e.message}"
      end or abort "There is no glibc to link against."
    end

    private

    # Only the last link needs the old C library.
    def linker(version = glibc)
      root = DebianRoot.unpack(GLIBC_RELEASES.fetch(version), [@platform.debian], %w[libc6-dev]) do |fresh|
        libraries = %w[usr/lib lib].map { |directory| "-L#{fresh}/#{directory}/#{@platform.gnu}" }
        Tools.write_script("#{fresh}/cc", [Tools.fetch("#{@platform.gnu}-gcc"), "--sysroot=#{fresh}", *libraries])
      end
      "#{root}/cc"
    end

    # A link lets any symbol stay undefined, since Ruby's must.
    def check_imports(library)
      symbols = IO.popen([Tools.fetch("readelf"), "--wide", "--dyn-syms", library], &:read)
      too_new = symbols.scan(/ UND (\w+)@GLIBC_([\d.]+)/)
                       .select { |_, needs| Gem::Version.new(needs) > Gem::Version.new(glibc) }
      unknown = symbols.scan(/ GLOBAL .* UND (\w+)$/).flatten.grep_v(/\A(rb|ruby)_/)
      strangers = too_new.map(&:first) + unknown
      abort "#{library} imports what glibc #{glibc} lacks: #{strangers.join(", ")}" unless strangers.empty?
    end

    def cross_arguments = ["--target", @platform.rust, "--target-dir", File.join(Checkout::ROOT, "target/cross")]

    def cross_environment
      root = oldest_rust
      libraries = ["lib/#{Platform.local.gnu}", "usr/lib/#{Platform.local.gnu}", "usr/lib"].map { "#{root}/#{_1}" }
      { "CARGO" => "#{root}/usr/bin/cargo", "RUSTC" => "#{root}/usr/bin/rustc",
        "LD_LIBRARY_PATH" => libraries.join(":") }
    end

    def oldest_rust
      packages = ["rustc-web", "cargo-web", "libstd-rust-web-dev:#{@platform.debian}"]
      DebianRoot.unpack(RUST_RELEASE, [Platform.local.debian, @platform.debian], packages) do |root|
        minimum = File.read(File.join(Checkout::ROOT, "Cargo.toml"))[/^rust-version = "(.*)"/, 1]
        is_minimum = File.exist?("#{root}/usr/share/doc/libstd-rust-web-#{minimum}")
        abort "Debian #{RUST_RELEASE} no longer has Rust #{minimum}." unless is_minimum
        drop_libraries_of_this_machine(root)
      end
    end

    # Two releases of glibc cannot share a process.
    def drop_libraries_of_this_machine(root)
      directory = "lib/#{Platform.local.gnu}"
      in_both = Dir.children("#{root}/#{directory}") & Dir.children("/#{directory}")
      FileUtils.rm_rf(in_both.map { |name| "#{root}/#{directory}/#{name}" })
    end
  end
end
