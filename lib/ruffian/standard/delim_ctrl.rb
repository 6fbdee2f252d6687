# frozen_string_literal: true

module Ruffian
  module Standard
    # Danvy and Filinski's `shift` and `reset`, with one-shot continuations.
    module DelimCtrl
      SHIFT = Ractor.make_shareable(Effect.new(name: "DelimCtrl.shift"))
      private_constant :SHIFT

      class << self
        def eff = SHIFT

        def reset(&body)
          Check.block(:reset, body)
          Ruffian.handler.suspend(SHIFT) { |k, receiver| reset { receiver.call(k) } }.run(&body)
        end

        # Yields the rest of the nearest `reset`, which then returns the block's value.
        def shift(&receiver)
          Check.block(:shift, receiver)
          return SHIFT.perform(receiver) if SHIFT.handled?

          raise UnhandledEffectError.new("no handler for #{SHIFT.name}; use it inside the block of DelimCtrl.reset",
                                         effect: SHIFT, arguments: [receiver])
        end
      end
    end
  end
end
