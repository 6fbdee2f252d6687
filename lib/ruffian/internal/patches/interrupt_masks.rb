# frozen_string_literal: true

module Ruffian
  module Patches
    # A thread has one stack of masks, on which a parked body must leave none of its own.
    module InterruptMasks
      def handle_interrupt(mask, &block)
        state = block && Patches.body_state
        state ? state.masks.hold(mask, &block) : __ruffian_handle_interrupt(mask, &block)
      end
    end
  end
end
