# frozen_string_literal: true

module Ruffian
  module DryEffects
    # The effects that leave a block: Interrupt's and Retry's. No abort can cross a snapshot, so
    # they cross as a `Halt`, and are performed again on the other side.
    module Exit
      ANY = Effect.new(name: "Exit")
      HALTING = Ruffian.handler.rescue(ANY) { |effect, payload| raise Dry::Effects::Halt.new(effect, payload) }

      Scope = Struct.new(:eff, :slot) do
        # A promise's own `value!` raises the `Halt` itself.
        def halted(halt) = halt.effect == eff ? [true, halt.payload] : raise(halt)
      end

      class << self
        def scopes(parent)
          Registry.new do |scope|
            effect = Effect.new(parent, name: "#{parent.name}(#{scope.inspect})")
            Scope.new(effect, Calls.slot(abort: effect))
          end
        end

        def as_halt(&) = HALTING.run(&)

        def from_halt
          yield
        rescue Dry::Effects::Halt => e
          Calls.perform(e.effect, e.payload)
        end
      end
    end
  end
end
