# frozen_string_literal: true

module Ruffian
  module Patches
    # Gives a fiber that is made inside `Ruffian.inherit` the handlers of its maker.
    module FiberCreation
      # This becomes `Fiber#initialize`.
      ruby2_keywords def set_up(*options, &block)
        return __ruffian_initialize(*options, &block) unless block && Patches.inherits?(block)

        __ruffian_initialize(*options, &FiberCreation.guarded(block))
        Patches.bequeath(self)
      end

      class << self
        def guarded(block)
          proc do |*arguments|
            block.call(*arguments)
          rescue Unwind => e
            pass_on(e)
          end.tap(&:ruby2_keywords)
        end

        private

        # Whoever resumed this fiber may be a scheduler, which the abort of one request must not end.
        def pass_on(unwind)
          home = Patches.home_of(unwind)
          return unless home&.alive?

          active = Patches.active_for(home)
          Patches.resuming?(active) ? Kernel.raise(unwind) : home.raise(unwind)
          nil
        end
      end
    end
  end
end
