# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Settings by key, with the process's environment behind them.
    module Env
      LOOKUP = Lookup.new("Env")

      # `ENV`, which would raise for a key that is no String.
      module Variables
        def self.key?(key) = key.is_a?(String) && ENV.key?(key)

        def self.[](key) = ENV.fetch(key)
      end

      def self.operations(*keys, **aliases)
        readers = keys.zip(keys).to_h.merge(aliases)
        Mixin.new(LOOKUP.eff) do |mixin|
          mixin.define_method(:env) { |key| LOOKUP.fetch(key) } if readers.empty?
          readers.each { |name, key| mixin.define_method(name) { LOOKUP.fetch(key) } }
        end
      end

      def self.handler(values = nil, as: :with_env, **settings)
        values = LOOKUP.table(values || settings)
        Mixin.new(LOOKUP.eff) do |mixin|
          mixin.define_method(as) do |overrides = NONE, options = NONE, &body|
            LOOKUP.provide([LOOKUP.table(overrides), values, Variables], overridable: options[:overridable], &body)
          end
        end
      end
    end
  end
end
