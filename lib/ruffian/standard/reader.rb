# frozen_string_literal: true

module Ruffian
  module Standard
    # A value that a caller provides to everything inside a block.
    module Reader
      NO_DEFAULT = Object.new.freeze
      private_constant :NO_DEFAULT

      # A value of its own.
      class Instance < Operations
        def initialize(name = nil, default: NO_DEFAULT)
          super(name)
          @default = default
          @slot = Slot.new(self, read: @eff)
        end

        # With no handler, returns the block's value, else the default.
        def get(&) = @slot.get(&)

        def with(value, &) = @slot.with(value, &)

        private

        def natives = Slot::Reading

        def shortcuts
          { get: ["&block", "RUFFIAN_SLOT.get(&block)"], with: ["value, &block", "RUFFIAN_SLOT.with(value, &block)"] }
        end

        def missing(effect) = NO_DEFAULT.equal?(@default) ? super : @default
      end

      extend Facade
      expose "%s" => :get, "with_%s" => :with
    end
  end
end
