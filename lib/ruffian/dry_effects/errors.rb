# frozen_string_literal: true

module Dry
  module Effects
    # For code that names it. Nothing raises it.
    class Error < StandardError; end

    # Carries an interrupt or a retry from a promise's thread to the code that waits for it.
    class Halt < StandardError
      attr_reader :effect, :payload

      def initialize(effect, payload)
        super("#{effect.name} ended this block, and has no handler where its result was taken")
        @effect = effect
        @payload = payload
      end
    end

    module Errors
      # Marks each of these errors.
      module Error
        def self.included(error_class) = error_class.include(Ruffian::Error)
        private_class_method :included
      end

      # No handler takes the effect.
      class UnhandledEffectError < RuntimeError
        include Error

        attr_reader :effect

        def initialize(effect, message = "Effect #{effect} not handled; run this code inside its handler's block")
          super(message)
          @effect = effect
        end
      end

      # A Reader or a State was read outside its handler.
      class MissingStateError < UnhandledEffectError; end

      # A State was read before it had a value.
      class UndefinedStateError < RuntimeError
        include Error
      end

      # The handler is present, but cannot take the effect from here.
      class EffectRejectedError < RuntimeError
        include Error
      end

      # For containers to raise. A key that no handler has is an `UnhandledEffectError`.
      class ResolutionError < RuntimeError
        include Error

        def initialize(key) = super("Key +#{key.inspect}+ cannot be resolved")
      end

      # A value is not of its handler's `type:`.
      class InvalidValueError < ArgumentError
        include Error

        def initialize(value, scope)
          super("#{Ruffian.const_get(:Faults).describe(value)} is invalid and cannot be assigned to #{scope}")
        end
      end
    end

    module Effects
      module Resolve
        # A key does not end in a name that a method can have.
        class DependencyNameInvalid < StandardError
          include Errors::Error
        end
      end
    end
  end
end
