# frozen_string_literal: true

require "rubygems/package"
require "tmpdir"
require_relative "checkout"
require_relative "ruby_series"
require_relative "target_ruby"
require_relative "toolchain"

module Packaging
  # A precompiled gem: the source gem without its Rust, and with one library for each Ruby.
  class NativeGem
    attr_reader :rubies

    def initialize(platform, ruby_names)
      abort "Name at least one Ruby." if ruby_names.empty?
      @platform = platform
      @toolchain = Toolchain.new(platform)
      @rubies = ruby_names.map { |name| TargetRuby.named(name, platform) }
      abort "Name just one Ruby of each series." if @rubies.uniq(&:series) != @rubies
    end

    def glibc = @toolchain.glibc

    # The path of the gem.
    def build
      spec = specification
      Dir.mktmpdir("ruffian") do |stage|
        Checkout.copy(spec.files, to: stage)
        spec.files += rubies.map { |ruby| add_library(ruby, stage) }
        path = File.join(Checkout::ROOT, "pkg", spec.file_name)
        FileUtils.mkdir_p(File.dirname(path))
        Dir.chdir(stage) { Gem::Package.build(spec, false, false, path) }
        path
      end
    end

    private

    def specification
      Checkout.gemspec.tap do |spec|
        spec.platform = @platform.to_s
        spec.extensions = []
        spec.files = spec.files.grep_v(%r{\A(ext/|Cargo\.)})
        spec.requirements = ["glibc #{glibc} or later"]
        spec.required_ruby_version = RubySeries.requirement(rubies.map(&:series))
      end
    end

    def add_library(ruby, stage)
      "lib/ruffian/#{ruby.series.join(".")}/ruffian_ext.so".tap do |file|
        FileUtils.mkdir_p(File.dirname(File.join(stage, file)))
        FileUtils.cp(@toolchain.build(ruby), File.join(stage, file))
      end
    end
  end
end
