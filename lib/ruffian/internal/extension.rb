# frozen_string_literal: true

# Loads the extension, which defines the native half of this module.
module Ruffian
  # Finds the native library that was built for this Ruby.
  module Extension
    HOME = File.expand_path("..", __dir__)

    class << self
      # A precompiled gem has a library for each series of Ruby. A checkout has one, and RubyGems may keep the one that
      # it built in a directory of its own.
      def load
        paths = ["#{HOME}/#{RUBY_VERSION[/\A\d+\.\d+/]}/ruffian_ext", "#{HOME}/ruffian_ext"]
        require(paths.find { |path| $LOAD_PATH.resolve_feature_path(path) } || "ruffian/ruffian_ext")
      rescue LoadError => e
        raise e.exception("Ruffian's extension is not built for this Ruby (#{e.message}). #{remedy}")
      end

      private

      def remedy
        if Dir.glob("*/ruffian_ext.so", base: HOME).empty?
          "Rebuild it with `bundle pristine ruffian` or `gem pristine ruffian`, or in a checkout with `rake compile`."
        else
          "This precompiled gem suits only some Rubies, on Linux with glibc. Rebuild from source: add " \
            "`force_ruby_platform: true` to its line in the Gemfile, or run `gem install ruffian --platform ruby`."
        end
      end
    end

    load
  end

  private_constant :Extension, :Native
end
