# frozen_string_literal: true

module Ruffian
  module Standard
    # What every `Instance` shares: effects named after it, and errors that say which block is missing.
    class Operations
      # The effect, or a Struct of them, for handlers of your own.
      attr_reader :eff

      def initialize(name = nil)
        Check.wrong("the name", "a Symbol or a String", name) unless name in Symbol | String | nil

        @name = name && -name.to_s
        @eff = Ractor.make_shareable(declare)
      end

      def inspect = "#<#{self.class}#{" #{@name}" if @name}>"

      private

      # For `Facade`, with the next two.
      attr_reader :slot

      # A module of native methods that the standard module can take as its own.
      def natives = nil

      # The parameters and the call of each operation that can go straight to the slot.
      def shortcuts = {}

      def declare = Effect.new(name: label)

      def declare_each(struct, parent = nil)
        struct.new(*struct.members.map { |member| Effect.new(parent, name: "#{label}.#{member}") })
      end

      def label = @name || kind

      # Subclasses are called after the standard module that they come from.
      def kind = self.class.ancestors.grep(Class).find { |type| type.superclass == Operations }.name.split("::")[-2]

      def perform(effect, *arguments)
        effect.perform(*arguments)
      rescue UnhandledEffectError => e
        unhandled(e)
      end

      # A slot found no handler.
      def missing(effect, *arguments) = perform(effect, *arguments)

      # Runs the block under a handler that answers `eff` with one value.
      def provide(value, &) = Ruffian.handler.answer(@eff) { value }.run(&)

      # For clauses that answer, and so can be reached through a snapshot, but must keep their order.
      def stay_on(thread)
        return if Thread.current.equal?(thread)

        raise UnreachableHandlerError, "#{label} cannot be used from another thread than the one that iterates it; " \
                                       "return values from that thread, and use #{label} on this one"
      end

      def unhandled(error)
        # Another handler may have resumed with an error of its own.
        raise error unless [*@eff].include?(error.effect)

        opener = @name ? "with_#{@name} (or `with` on its module)" : "#{kind}.with (on the same Instance)"
        message = "no handler for #{error.effect.name}; use it inside the block of #{opener}. " \
                  "A new thread has no handlers unless Parallel or Ruffian.capture carries them"
        raise error.exception(message), cause: error.cause
      end
    end
    private_constant :Operations
  end
end
