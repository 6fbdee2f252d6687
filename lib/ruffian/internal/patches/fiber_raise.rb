# frozen_string_literal: true

module Ruffian
  module Patches
    # A scheduler stops a task by raising in its fiber, which may be waiting for one of Ruffian's.
    module FiberRaise
      ruby2_keywords def raise(*arguments)
        if Patches.parked?(self)
          # Only its `k` can give it a caller again, and a scheduler cannot do without one.
          return Patches.defer_error(self, FiberRaise.error_for(*arguments)) if Fiber.scheduler

          return __ruffian_raise(*arguments)
        end

        active = Patches.active_for(self)
        Kernel.raise(*arguments) if active.equal?(Fiber.current) && !equal?(active)
        active.__send__(:__ruffian_raise, *arguments)
      end

      def self.error_for(kind = "unhandled exception", *details)
        kind.is_a?(String) ? RuntimeError.new(kind) : kind.exception(*details.first(1))
      end
    end
  end
end
