# frozen_string_literal: true

module Ruffian
  module Patches
    # A Mutex cannot be entered twice, so code that its owner waits on is told that it owns it. Before
    # Ruby 3.3, a wait for another fiber of the same thread would hang; here it raises.
    module Mutexes
      WOULD_HANG = RUBY_VERSION < "3.3"

      def owned? = __ruffian_owned? || (locked? && !Mutexes.lender(self).nil?)

      def lock
        Mutexes.check(self) if locked?
        return __ruffian_lock if __ruffian_owned? || !Patches.in_guest?

        Patches.lastingly { __ruffian_lock && Mutexes.taken(self) }
        self
      end

      def try_lock
        Patches.in_guest? ? Patches.lastingly { __ruffian_try_lock && Mutexes.taken(self) } : __ruffian_try_lock
      end

      def unlock
        return Mutexes.as_owner(self) { __ruffian_owned? ? unlock : __ruffian_unlock } unless __ruffian_owned?

        Patches.note_holder(self, nil) if WOULD_HANG
        __ruffian_unlock
      end

      # `ConditionVariable#wait` calls it.
      def sleep(*timeout)
        __ruffian_owned? ? __ruffian_sleep(*timeout) : Mutexes.as_owner(self) { __ruffian_sleep(*timeout) }
      end

      def synchronize(&)
        Mutexes.check(self) if locked?
        return __ruffian_synchronize(&) unless Patches.in_guest? && block_given?

        __ruffian_synchronize do
          Mutexes.taken(self)
          yield
        ensure
          Patches.note_holder(self, nil)
        end
      end

      class << self
        def lender(mutex) = Patches.ask_waiters(owning(mutex))
        def as_owner(mutex, &work) = (fiber = lender(mutex)) ? Patches.run_on(fiber, work) : yield

        # The note names no fiber, so that a body which is dropped with the lock can be collected.
        def taken(mutex)
          Patches.note_holder(mutex, Thread.current) if WOULD_HANG
          Patches.guest_locks&.keep(mutex) if HeldLocks::NEEDED
          true
        end

        def check(mutex)
          is_parked = Thread.current.equal?(Patches.holder_of(mutex)) && !Fiber.current_scheduler &&
                      !mutex.__send__(:__ruffian_owned?)
          raise Faults.endless_wait(mutex) if is_parked || lender(mutex)
        end

        private

        def owning(mutex) = proc { mutex.__send__(:__ruffian_owned?) }
      end
    end
  end
end
