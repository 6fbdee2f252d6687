# frozen_string_literal: true

module Ruffian
  module DryEffects
    # A function that is chosen by the class of its first argument.
    module Implicit
      LOOKUPS = Registry.new { |name| Lookup.new("Implicit(#{name.inspect})") }

      def self.operations(name)
        lookup = LOOKUPS[name]
        Mixin.new(lookup.eff) do |mixin|
          mixin.define_method(name) { |*arguments| lookup.fetch(arguments.first.class).call(*arguments) }
          mixin.send(:ruby2_keywords, name)
        end
      end

      def self.handler(name, functions = nil, as: :with_implicit, **by_class)
        lookup = LOOKUPS[name]
        functions = lookup.table(functions || by_class)
        Mixin.new(lookup.eff) do |mixin|
          mixin.define_method(as) do |overrides = NONE, &body|
            lookup.provide([lookup.table(overrides), functions], &body)
          end
        end
      end
    end
  end
end
