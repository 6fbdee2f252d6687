# frozen_string_literal: true

module Ruffian
  module Standard
    # For an `Instance` whose effect is answered with one value for a whole block. A slot holds it, so that
    # `with` builds no handler, and reading calls no block.
    module Provision
      def initialize(name = nil)
        super
        @slot = Slot.new(self, read: eff)
      end
    end
    private_constant :Provision
  end
end
