# frozen_string_literal: true

module Ruffian
  module Patches
    # A Monitor counts as held by code that its owner waits on, through `run`, `perform` or `k`.
    # Nothing changes unless another fiber has it.
    module Monitors
      def enter = mon_locked? && Monitors.borrow(self) ? nil : Monitors.take(self) { __ruffian_enter }
      def mon_enter = mon_locked? && Monitors.borrow(self) ? nil : Monitors.take(self) { __ruffian_mon_enter }

      def try_enter = Monitors.take(self) { __ruffian_try_enter } || Monitors.borrow(self, waits: false)
      def mon_try_enter = Monitors.take(self) { __ruffian_mon_try_enter } || Monitors.borrow(self, waits: false)
      def try_mon_enter = Monitors.take(self) { __ruffian_try_mon_enter } || Monitors.borrow(self, waits: false)

      def exit = __ruffian_mon_owned? || !Monitors.give_back(self) ? __ruffian_exit : nil
      def mon_exit = __ruffian_mon_owned? || !Monitors.give_back(self) ? __ruffian_mon_exit : nil

      def synchronize(&)
        Patches.guest_locks&.keep(self) if HeldLocks::NEEDED
        mon_locked? && block_given? && Monitors.borrow(self) ? Monitors.borrowed(self, &) : __ruffian_synchronize(&)
      end

      def mon_synchronize(&)
        Patches.guest_locks&.keep(self) if HeldLocks::NEEDED
        mon_locked? && block_given? && Monitors.borrow(self) ? Monitors.borrowed(self, &) : __ruffian_mon_synchronize(&)
      end

      def mon_owned? = __ruffian_mon_owned? || (mon_locked? && !Monitors.lender(self).nil?)
      def mon_check_owner = mon_owned? ? nil : __ruffian_mon_check_owner

      def wait_for_cond(condition, timeout)
        lender = Monitors.lender(self)
        return __ruffian_wait_for_cond(condition, timeout) unless lender

        Patches.run_on(lender, proc { __ruffian_wait_for_cond(condition, timeout) })
      end

      class << self
        def take(monitor, &)
          Patches.guest_locks&.keep(monitor) if HeldLocks::NEEDED
          Patches.head && !monitor.__send__(:__ruffian_mon_owned?) ? Patches.lastingly(&) : yield
        end

        # The waiting fiber that has it.
        def lender(monitor)
          owner, relation = other_owner(monitor)
          owner if relation in :kin | :waiter
        end

        # Kin enters once more for us, so that it stays locked even if kin's own block ends first.
        def borrow(monitor, waits: true)
          owner, relation = other_owner(monitor)
          case relation
          when :kin then Patches.run_on(owner, proc { monitor.__send__(:__ruffian_try_enter) })
          when :waiter then Patches.own_state.loans.take(monitor)
          when :neighbour then waits && !Fiber.current_scheduler && raise(Faults.endless_wait(monitor))
          end || false
        end

        def borrowed(monitor)
          yield
        ensure
          monitor.__send__(:__ruffian_mon_owned?) || !give_back(monitor) ? monitor.__send__(:__ruffian_exit) : nil
        end

        def give_back(monitor)
          return true if Patches.own_state.loans.give_back(monitor)

          owner, relation = other_owner(monitor)
          relation == :kin && Patches.run_on(owner, proc { monitor.__send__(:__ruffian_exit) || true })
        end

        private

        def other_owner(monitor)
          return if monitor.__send__(:__ruffian_mon_owned?)

          # From Ruby 4.1, and outside the main Ractor, the owner cannot be seen and must be asked.
          owner = Patches.fiber_in(monitor) || Patches.ask_waiters(proc { monitor.__send__(:__ruffian_mon_owned?) })
          [owner, Patches.relation_to(owner)] if owner
        end
      end
    end
  end
end
