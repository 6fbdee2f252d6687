# frozen_string_literal: true

require "dry/system"
require_relative "auto_inject"

module Dry
  module Effects
    # A dry-system container whose components find each other through Resolve.
    module System
      # Components hold no dependencies, so one frozen instance of each serves every caller.
      class AutoRegistrar < Dry::System::AutoRegistrar
        def call(directory)
          directory.each_component do |component|
            container.register(component.key, memoize: true) { component.instance.freeze } if
              register_component?(component)
          end
        end
      end

      # Builds every component when it is finalized.
      class Container < Dry::System::Container
        setting :auto_registrar, default: AutoRegistrar

        def self.injector(effects: true, **options) = effects ? Dry::Effects.AutoInject(**options) : super(**options)

        def self.finalize!(...) = finalized? ? self : super.tap { keys.each { |key| resolve(key) } }
      end
    end
  end
end
