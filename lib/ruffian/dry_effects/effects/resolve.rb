# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Dependencies by key.
    module Resolve
      LOOKUP = Lookup.new("Resolve")
      HANDLERS = Registry.new { |name| LOOKUP.bare_handler(name) }

      def self.operations(*keys, **aliases)
        Mixin.new(LOOKUP.eff) do |mixin|
          keys.to_h { |key| [name_for(key), key] }.merge(aliases).each do |name, key|
            mixin.define_method(name) { |&fallback| LOOKUP.fetch(key, &fallback) }
          end
        end
      end

      def self.handler(container = nil, as: :provide, **dependencies)
        return HANDLERS[as] if !container && dependencies.empty?

        container = LOOKUP.table(container || dependencies)
        Mixin.new(LOOKUP.eff) do |mixin|
          mixin.define_method(as) do |overrides = NONE, options = NONE, &body|
            LOOKUP.provide([LOOKUP.table(overrides), container], overridable: options[:overridable], &body)
          end
        end
      end

      def self.name_for(key)
        key.to_s[/[a-z_]\w*\z/] or
          raise Dry::Effects::Effects::Resolve::DependencyNameInvalid, "name +#{key}+ is not a valid Ruby identifier"
      end
    end
  end
end
