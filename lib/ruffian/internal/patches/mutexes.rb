# frozen_string_literal: true

module Ruffian
  module Patches
    # A Mutex cannot be entered twice, so code that its owner waits on is told that it owns it. Before
    # Ruby 3.3, a wait for another fiber of the same thread would hang; here it raises.
    module Mutexes
      def owned? = __ruffian_owned? || (locked? && Patches.ask_waiters(proc { __ruffian_owned? }))

      def lock
        Mutexes.check(self) if locked?
        __ruffian_lock
        Patches.note_holder(self, Fiber.current) if Patches.in_guest?
        self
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

      def self.check(mutex)
        return if Fiber.current_scheduler

        owns = proc { mutex.__send__(:__ruffian_owned?) }
        holder = Patches.holder_of(mutex)
        raise Faults.endless_wait(mutex) if (holder && Patches.run_on(holder, owns)) || Patches.ask_waiters(owns)
      end
    end
  end
end
