# frozen_string_literal: true

require "tmpdir"
require_relative "checkout"

module Packaging
  # Installs the gem outside the checkout, as an application would, and runs that application's specs.
  class Installation
    APP = File.join(Checkout::ROOT, "spec/installed_app")
    CHECK = %w[-rrspec/autorun app_check.rb].freeze

    def self.open(ruby: RbConfig.ruby, env: {})
      Dir.mktmpdir("ruffian") { |directory| yield new(ruby, directory, env) }
    end

    attr_reader :directory

    def initialize(ruby, directory, env)
      @ruby = ruby
      @directory = directory
      # Nothing may lead back to the checkout. The empty entry in GEM_PATH stands for Ruby's own gems.
      @env = { "RUBYLIB" => nil, "RUBYOPT" => nil, "CARGO_TARGET_DIR" => nil, "BUNDLE_GEMFILE" => nil,
               "GEM_HOME" => "#{directory}/gems", "GEM_PATH" => "#{directory}/gems:", **env }
      FileUtils.cp_r(APP, "#{directory}/app")
      FileUtils.mkdir_p("#{directory}/gems/bin")
    end

    # Ruffian's own crates are built from the gem's files, and only their dependencies are reused. MiniEff is most of
    # that work, and `rake compile` has shown that it can be optimised.
    def hasten_cargo
      FileUtils.mkdir_p("#{directory}/.cargo")
      File.write("#{directory}/.cargo/config.toml", <<~TOML)
        build.build-dir = #{Checkout.warm_target("package").dump}
        profile.release.package.ruffian-calculus.opt-level = 0
      TOML
    end

    def check_gem(path)
      ruby "-rrubygems/gem_runner", "-e", "Gem::GemRunner.new.run(ARGV)", "install", "--local", "--no-document",
           "--install-dir", "#{directory}/gems", "--bindir", "#{directory}/gems/bin", path
      ruby(*CHECK)
      value = IO.popen(@env, ["#{directory}/gems/bin/ruffian", "run", "answer.meff"], chdir: "#{directory}/app", &:read)
      abort "the installed command printed #{value.inspect}" unless value == "42\n"
    end

    def check_bundle(gemfile_line)
      File.write("#{directory}/app/Gemfile", %(#{gemfile_line}\ngem "rspec"\n))
      ruby Gem.bin_path("bundler", "bundle"), "install"
      ruby("-rbundler/setup", *CHECK)
    end

    private

    def ruby(*arguments) = system(@env, @ruby, *arguments, chdir: "#{directory}/app", exception: true)
  end
end
