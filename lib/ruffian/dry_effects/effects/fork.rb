# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Hands out the handlers present, for code that runs after they have ended.
    module Fork
      EFFECT, SLOT = Calls.reading("Fork")

      def self.operations
        Mixin.new(EFFECT) do |mixin|
          mixin.define_method(:fork) do |&block|
            SLOT.get
            (block || raise(Faults.missing_block(:fork))).call(Stack.new.to_proc)
          end
        end
      end

      def self.handler(as: :with_fork, **)
        Mixin.new(EFFECT) { |mixin| mixin.define_method(as) { |&body| SLOT.with(nil, &body) } }
      end
    end
  end
end
