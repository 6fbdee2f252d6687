# frozen_string_literal: true

module Ruffian
  module Standard
    # An early exit with a value, from any depth.
    module Interrupt
      # An exit of its own.
      class Instance < Operations
        def call(value = nil)
          @eff.perform(value)
        rescue UnhandledEffectError => e
          unhandled(e)
        end

        # Returns `[true, the value]` if interrupted, else `[false, the block's value]`.
        def with(&)
          raise Faults.missing_block(:with) unless block_given?

          Ruffian.handler.rescue(eff) { |_, value| [true, value] }.to { |value| [false, value] }.run(&)
        end
      end

      extend Facade
      expose "%s" => :call, "with_%s" => :with
    end
  end
end
