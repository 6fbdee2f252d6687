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
        # Those that wait for one key. Waking all of them, or those of other keys, would take quadratic time.
        Line = Struct.new(:turn, :waiting)
        private_constant :Claim, :Line

        def initialize
          @claims = {}
          @mutex = Thread::Mutex.new
          @lines = {}
        end

        # Waits for the key, and holds it during the block.
        def synchronize(key)
          raise Faults.missing_block(:synchronize) unless block_given?

          claim = claim_on(key)
          @mutex.synchronize { wait(claim.key) until take(claim) }
          yield
        ensure
          withdraw(claim) if claim
        end

        # Does not wait: yields whether it took the key, and if so holds it during the block.
        def attempt(key)
          raise Faults.missing_block(:attempt) unless block_given?

          claim = claim_on(key)
          yield @mutex.synchronize { take(claim) }
        ensure
          withdraw(claim) if claim
        end

        def locked?(key) = @mutex.synchronize { !holder(key).nil? }

        # Whether the key is held by code that cannot run while the caller waits.
        def owned?(key) = @mutex.synchronize { own?(holder(key)) }

        def inspect = "#<#{self.class} #{Redaction.of(@claims.keys.inspect)}>"

        private

        # The claim exists before it is granted, so a timeout at any point leaves nothing held.
        def claim_on(key) = Claim.new((key in String) ? -key : key, Thread.current, Fiber.current)

        def withdraw(claim) = Thread.handle_interrupt(Object => :never) { @mutex.synchronize { release(claim) } }

        def take(claim)
          return false if holder(claim.key)

          @claims[claim.key] = claim
          true
        end

        def release(claim)
          @claims.delete(claim.key) if @claims[claim.key].equal?(claim)
          # A waiter that is woken and then times out also comes here, and so passes its turn on.
          @lines[claim.key]&.turn&.signal unless holder(claim.key)
        end

        def wait(key)
          return stand_in_line(key) unless own?(holder(key))

          raise DeadlockError, "deadlock: this thread already holds the lock #{Faults.describe(key)}; " \
                               "release it first, or use attempt, which does not wait"
        end

        def stand_in_line(key)
          line = (@lines[key] ||= Line.new(Thread::ConditionVariable.new, 0))
          line.waiting += 1
          line.turn.wait(@mutex)
        ensure
          @lines.delete(key) if line && (line.waiting -= 1).zero?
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
