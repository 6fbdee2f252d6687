# frozen_string_literal: true

require_relative "parallel/group"
require_relative "parallel/surroundings"
require_relative "parallel/task"

module Ruffian
  module Standard
    # Work on other threads, under the caller's handlers. No thread outlives its `with`.
    module Parallel
      # The task was stopped before it had a value.
      class CancelledError < StandardError
        include Error
      end

      # A group of threads of its own.
      class Instance < Operations
        # Runs the block on a new thread now.
        def start(&job) = perform(eff).start(Surroundings.capture, Check.block(:start, job))

        # Runs the block on a new thread once the block of `with`, and its tasks, have succeeded.
        def later(&job) = perform(eff).later(Surroundings.capture, Check.block(:later, job))

        # Maps in order, on at most `threads` threads. It needs no `with`.
        def map(items, threads: 8, &job)
          Check.block(:map, job)
          work = Thread::Queue.new(Check.finite("the items", items).each_with_index.to_a).close
          results = Array.new(work.size)
          with do
            surroundings = Surroundings.capture
            worker = proc { work_off(work, results, surroundings, job) }
            [Check.count("threads:", threads), work.size].min.times { perform(eff).start(Surroundings::None, worker) }
          end
          results
        end

        # Waits for every task, and raises an error that no `value` did. If the block ends in any other
        # way than by finishing, kills the tasks and waits for their `ensure` clauses.
        def with(&body)
          Check.block(:with, body)
          group = Group.new
          value = provide(group, &body)
          group.finish
          value
        ensure
          group&.cancel
        end

        private

        # Each item enters the surroundings anew, so a thread holds no connection between items.
        def work_off(work, results, surroundings, job)
          while (item, index = work.pop)
            results[index] = surroundings.run { job.call(item) }
          end
        ensure
          # After a failure, no other thread begins another item.
          work.clear
        end
      end

      extend Facade
      expose "%s" => :start, "%s_later" => :later, "%s_map" => :map, "with_%s" => :with
    end
  end
end
