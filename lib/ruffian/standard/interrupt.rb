# frozen_string_literal: true

module Ruffian
  module Standard
    # An early exit with a value, from any depth.
    module Interrupt
      # An exit of its own.
      class Instance < Operations
        def initialize(name = nil)
          super
          @slot = Slot.new(self, abort: @eff)
        end

        def call(value = nil) = @slot.abort(value)

        # Returns `[true, the value]` if interrupted, else `[false, the block's value]`.
        def with(&) = @slot.with(nil, &)

        private

        def natives = Slot::Halting

        def shortcuts
          { call: ["value = nil", "RUFFIAN_SLOT.abort(value)"], with: ["&block", "RUFFIAN_SLOT.with(nil, &block)"] }
        end
      end

      extend Facade
      expose "%s" => :call, "with_%s" => :with
    end
  end
end
