# frozen_string_literal: true

require "dry/auto_inject"

module Ruffian
  # Strategies for dry-auto_inject whose readers perform Resolve, and which leave `new` alone.
  module DryEffects
    # Resolves a dependency at each read.
    class DynamicInjection < Module
      def initialize(_container, *dependencies)
        super()
        Dry::AutoInject::DependencyMap.new(*dependencies).to_h.each { |name, key| define_reader(name, key) }
      end

      private

      def define_reader(name, key) = define_method(name) { Resolve::LOOKUP.fetch(key) }
    end

    # Resolves a dependency once, for all instances.
    class StaticInjection < DynamicInjection
      private

      def define_reader(name, key)
        resolved = {}
        define_method(name) { resolved.fetch(key) { resolved[key] = Resolve::LOOKUP.fetch(key) } }
      end
    end

    INJECTIONS = { default: StaticInjection, static: StaticInjection, dynamic: DynamicInjection }.freeze

    def (Dry::Effects).AutoInject(dynamic: false) # rubocop:disable Naming/MethodName
      builder = Dry.AutoInject({}.freeze, strategies: INJECTIONS)
      dynamic ? builder.dynamic : builder
    end
  end
end
