# frozen_string_literal: true

module Ruffian
  module Patches
    # Keeps each lock that one thread's guests have taken, for as long as it stays locked.
    #
    # Ruby before 3.3.10 and 3.4.7 crashes if it frees a locked Mutex after the fiber that locked it (its bug 21342).
    # Dropping the `k` of a body that is inside `synchronize` would do that.
    class HeldLocks
      NEEDED = (RUBY_VERSION.split(".").map(&:to_i) <=> (RUBY_VERSION < "3.4" ? [3, 3, 10] : [3, 4, 7])).negative?
      RECENT = 64

      def initialize
        @recent = {}.compare_by_identity
        @lasting = {}.compare_by_identity
        @room = RECENT
      end

      def keep(lock)
        sift if @recent.size >= RECENT
        @recent[lock] = true
      end

      private

      def sift
        recent = @recent
        @recent = {}.compare_by_identity
        recent.each_key { |lock| cores_of(lock).each { |core| @lasting[core] = true } if locked?(lock) }
        # A stale word on a dropped body's stack may still lead here.
        recent.clear
        return if @lasting.size < @room

        @lasting.select! { |lock, _| locked?(lock) }
        @room = RECENT + (2 * @lasting.size)
      end

      def locked?(lock) = (lock in Monitor) ? lock.mon_locked? : lock.locked?

      # A Monitor would keep its owner's whole stack, so only the Mutex inside it is kept, where that can be seen.
      def cores_of(lock)
        return [lock] unless (lock in Monitor) && Ractor.current == Ractor.main

        ObjectSpace.reachable_objects_from(lock).grep(Thread::Mutex)
      end
    end
  end
end
