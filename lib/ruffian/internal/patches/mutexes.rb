# frozen_string_literal: true

module Ruffian
  module Patches
    # A Mutex cannot be entered twice, so code that its owner waits on is told that it owns it. Before
    # Ruby 3.3, a wait for another fiber of the same thread would hang; here it raises.
    module Mutexes
      def owned? = __ruffian_owned? || (locked? && !Mutexes.lender(self).nil?)

      def lock
        Mutexes.check(self) if locked?
        return __ruffian_lock if __ruffian_owned? || !Patches.in_guest?

        Patches.lastingly { __ruffian_lock && Patches.note_holder(self, Fiber.current) }
        self
      end

      def try_lock = Patches.in_guest? ? Patches.lastingly { __ruffian_try_lock } : __ruffian_try_lock

      def unlock = __ruffian_owned? ? __ruffian_unlock : Mutexes.as_owner(self) { __ruffian_unlock }

      # `ConditionVariable#wait` calls it.
      def sleep(*timeout)
        __ruffian_owned? ? __ruffian_sleep(*timeout) : Mutexes.as_owner(self) { __ruffian_sleep(*timeout) }
      end

      def synchronize(&)
        Mutexes.check(self) if locked?
        return __ruffian_synchronize(&) unless Patches.in_guest? && block_given?

        __ruffian_synchronize do
          Patches.note_holder(self, Fiber.current)
          yield
        ensure
          Patches.note_holder(self, nil)
        end
      end

      class << self
        def lender(mutex) = Patches.ask_waiters(owning(mutex))
        def as_owner(mutex, &work) = (fiber = lender(mutex)) ? Patches.run_on(fiber, work) : yield

        def check(mutex)
          holder = Patches.holder_of(mutex)
          is_parked = holder && !Fiber.current_scheduler && Patches.run_on(holder, owning(mutex))
          raise Faults.endless_wait(mutex) if is_parked || lender(mutex)
        end

        private

        def owning(mutex) = proc { mutex.__send__(:__ruffian_owned?) }
      end
    end
  end
end
