# frozen_string_literal: true

module Ruffian
  module Standard
    module Async
      # One `Async.with`. Clauses only park their task and return; the loop in `run` does all the
      # resuming, so the stack never grows.
      #
      # A task is new (it has a `job`), running, parked (it has a `k`) or done. A parked task is in
      # the ready queue or among another's `waiters`, and will be resumed with `reply`, or with the
      # outcome of the task that it has `awaited`.
      class Scheduler
        # Not a Struct, whose accessors are slower.
        class Task
          attr_reader :scheduler
          attr_accessor :job, :parked, :yielded, :reply, :awaited, :waiters, :done, :value, :error

          def initialize(scheduler, job = nil)
            @scheduler = scheduler
            @job = job
            @parked = @yielded = @reply = @awaited = @waiters = @done = @value = @error = nil
          end

          def k = yielded || parked
        end

        PLACES_SHOWN = 5

        def initialize(effects)
          @ready = []
          @unfinished = {}.compare_by_identity
          @unheard_failures = {}.compare_by_identity
          @closing = false
          @handler = Ruffian.handler.to { |value| finish(@current, value, nil) }
          @handler.suspend(effects.async) { |k, job| @closing ? k.raise(too_late) : start(k, job) }
          # The extension sets the task's `yielded` to its `k`, and queues the task.
          @handler.send(:enqueue, effects.yield, @ready)
          @handler.suspend(effects.await) { |k, promise| await(k, promise) }
        end

        def run(job)
          @main = add(job)
          take_turns until @ready.empty?
          raise @unheard_failures.each_key.first.error unless @unheard_failures.empty?
          raise deadlock unless @unfinished.empty?

          @main.value
        ensure
          close
        end

        private

        def add(job)
          task = Task.new(self, job)
          @unfinished[task] = true
          @ready.unshift(task)
          task
        end

        # A task that only yielded has nothing but its `k`, and takes the short way.
        def take_turns
          ready = @ready
          while (task = ready.shift)
            @current = task
            (k = task.yielded) ? k.call : continue(task)
          end
        rescue StandardError, ScriptError => e
          raise if task.nil? || task.equal?(@main) || meant_for_caller?(task, e)

          @unheard_failures[task] = true
          finish(task, nil, e)
        end

        # A `throw` or a timeout on its way out, or an error that arrived between two turns.
        def meant_for_caller?(task, error)
          task.done || task.k&.resumable? || (Crossing.timeout?(error) && error.respond_to?(:thread) && error.thread)
        end

        def continue(task)
          job = task.job
          reply = task.reply
          awaited = task.awaited
          task.job = task.reply = task.awaited = nil
          return @handler.send(:run_apart, task) { job.call } if job

          awaited ? deliver(awaited, task.k) : task.k.call(reply)
        end

        def deliver(task, k)
          return k.call(task.value) unless task.error

          task.scheduler.send(:heard, task)
          k.raise(task.error)
        end

        def heard(task) = @unheard_failures.delete(task)

        def park(k, reply = nil)
          @current.parked = k
          @current.reply = reply
          @current.yielded = nil
          @current
        end

        def start(k, job) = @ready << park(k, Promise.new(add(job)))

        def await(k, promise)
          task = promise.send(:task) if promise in Promise
          return refuse(k, promise) unless task && (task.done || task.scheduler.equal?(self))
          # When closing, nothing else will finish: not resuming lets the unwinding go on.
          return task.done && deliver(task, k) if @closing

          park(k).awaited = task
          task.done ? @ready.unshift(@current) : (task.waiters ||= []) << @current
        end

        def refuse(k, promise)
          cause = (promise in Promise) ? "belongs to another Async.with" : "is not a promise"
          error = UsageError.new("#{Faults.describe(promise)} #{cause}; await what async returned, in the same block")
          return k.raise(error) if @closing

          park(k).awaited = Task.new(self).tap { |failed| failed.error = error }
          @ready.unshift(@current)
        end

        def finish(task, value, error)
          task.value = value
          task.error = error
          task.done = true
          @ready.concat(task.waiters) if task.waiters
          task.parked = task.yielded = task.reply = task.waiters = nil
          @unfinished.delete(task)
        end

        # Unwinds the unfinished tasks, the newest first.
        def close
          @closing = true
          Cleanup.drain(@unfinished.keys) { |task| (@current = task).k.discard if task.k&.resumable? }
        end

        def too_late = UsageError.new("Async.with is unwinding its tasks and can start no more; do this work directly")

        def deadlock
          places = @unfinished.each_key.first(PLACES_SHOWN).map do |task|
            task.k.backtrace&.find { |line| !line.start_with?(File.dirname(__dir__)) && !line.match?(/[`#]perform'/) }
          end
          DeadlockError.new("deadlock: every unfinished task (#{@unfinished.size}) awaits another; " \
                            "break the cycle of awaits among these:\n  #{places.compact.join("\n  ")}")
        end
      end
      private_constant :Scheduler
    end
  end
end
