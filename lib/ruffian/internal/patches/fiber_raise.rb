# frozen_string_literal: true

module Ruffian
  module Patches
    # A scheduler stops a task by raising in its fiber, which may be waiting for one of Ruffian's.
    module FiberRaise
      ruby2_keywords def raise(*arguments)
        active = Patches.active_for(self)
        if Fiber.scheduler && Patches.parked?(self)
          # Only its `k` can give it a caller again.
          Patches.defer_error(self, FiberRaise.error_for(*arguments))
        elsif active.equal?(self) || active.equal?(Fiber.current) || Patches.parked?(self)
          __ruffian_raise(*arguments)
        else
          active.__send__(:__ruffian_raise, *arguments)
        end
      end

      def self.error_for(kind = "unhandled exception", *details)
        kind.is_a?(String) ? RuntimeError.new(kind) : kind.exception(*details.first(1))
      end
    end
  end
end
