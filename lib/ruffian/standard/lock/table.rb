# frozen_string_literal: true

module Ruffian
  module Standard
    module Lock
      # A thread would have waited for a key that it holds itself.
      class DeadlockError < ThreadError
        include Error
      end

      # The keys that are held, shared safely among threads. A key takes memory only while it is held.
      # Mutexes would not do: they belong to a fiber, and a handler's body may be in another.
      class Table
        Claim = Struct.new(:key, :thread, :fiber)
        private_constant :Claim

        def initialize
          @claims = {}
          @mutex = Thread::Mutex.new
          @released = Thread::ConditionVariable.new
        end

        # Waits for the key, and holds it during the block.
        def synchronize(key)
          raise Faults.missing_block(:synchronize) unless block_given?

          claiming(key) do |claim|
            @mutex.synchronize { wait(key) until take(claim) }
            yield
          end
        end

        # Does not wait: yields whether it took the key, and if so holds it during the block.
        def attempt(key)
          raise Faults.missing_block(:attempt) unless block_given?

          claiming(key) { |claim| yield @mutex.synchronize { take(claim) } }
        end

        def locked?(key) = @mutex.synchronize { !holder(key).nil? }

        # Whether the key is held by code that cannot run while the caller waits.
        def owned?(key) = @mutex.synchronize { own?(holder(key)) }

        def inspect = "#<#{self.class} #{Redaction.of(@claims.keys.inspect)}>"

        private

        # The claim exists before it is granted, so a timeout at any point leaves nothing held.
        def claiming(key)
          claim = Claim.new((key in String) ? -key : key, Thread.current, Fiber.current)
          yield claim
        ensure
          Thread.handle_interrupt(Object => :never) { @mutex.synchronize { release(claim) } } if claim
        end

        def take(claim)
          return false if holder(claim.key)

          @claims[claim.key] = claim
          true
        end

        def release(claim)
          @claims.delete(claim.key) if @claims[claim.key].equal?(claim)
          @released.broadcast
        end

        def wait(key)
          return @released.wait(@mutex) unless own?(holder(key))

          raise DeadlockError, "deadlock: this thread already holds the lock #{Faults.describe(key)}; " \
                               "release it first, or use attempt, which does not wait"
        end

        # The threads that a fork leaves behind hold nothing.
        def holder(key) = @claims[key]&.then { |claim| claim if claim.thread.alive? }

        def own?(claim)
          Thread.current.equal?(claim&.thread) && (Fiber.current_scheduler.nil? || Fiber.current.equal?(claim.fiber))
        end
      end
    end
  end
end
