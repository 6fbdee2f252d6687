# frozen_string_literal: true

module Ruffian
  module DryEffects
    Errors = Dry::Effects::Errors
    Undefined = Dry::Effects::Undefined
    NONE = {}.freeze

    # Performs effects, with dry-effects' error for one that has no handler.
    module Calls
      class << self
        def perform(effect, *arguments)
          effect.perform(*arguments)
        rescue UnhandledEffectError => e
          # A clause may have let out the error for another effect.
          e.effect == effect ? missing(effect) : raise
        end

        def slot(**effects) = Slot.new(self, **effects)

        # A new effect, and the slot that answers it.
        def reading(name) = Effect.new(name:).then { |effect| [effect, slot(read: effect)] }

        def check(what, value, *methods)
          return value if methods.all? { |method| value.respond_to?(method) }

          raise UsageError, "#{what} must respond to #{methods.join(" and ")}, but is #{Faults.describe(value)}"
        end

        private

        # Slots call this too.
        def missing(effect, *) = raise(Errors::UnhandledEffectError.new(effect), cause: nil)
      end
    end
  end
end
