# frozen_string_literal: true

module Ruffian
  module Standard
    module Parallel
      # The threads of one `Parallel.with`. Tasks may add tasks until the last has ended; then it closes.
      class Group
        FIRST_SWEEP = 64

        def initialize
          @tasks = []
          @postponed = []
          @sweep_at = FIRST_SWEEP
          @closed = false
          @mutex = Thread::Mutex.new
        end

        def start(surroundings, job) = while_open { launch(surroundings, job) }

        def later(surroundings, job)
          while_open { @postponed << [surroundings, job] }
          nil
        end

        def finish
          Surroundings.wait { threads.each(&:join) } until exclusively { advance }
        end

        def cancel
          exclusively { @closed = true }
          threads.each(&:kill).then { |killed| Surroundings.wait { killed.each(&:join) } }
        end

        private

        # Returns true when there is nothing left to wait for.
        def advance
          return false unless @tasks.all?(&:done?)

          @tasks.find { |task| task.send(:unheard_failure?) }&.value
          @closed = @postponed.empty?
          launch(*@postponed.shift) until @postponed.empty?
          @closed
        end

        def launch(surroundings, job)
          sweep if @tasks.size >= @sweep_at
          (@tasks << Task.send(:new, surroundings, job)).last
        end

        # A long-lived group must not keep every result.
        def sweep
          @tasks.reject! { |task| task.done? && !task.send(:unheard_failure?) }
          @sweep_at = FIRST_SWEEP + (2 * @tasks.size)
        end

        def threads = exclusively { @tasks.map { |task| task.send(:thread) } }

        def while_open
          exclusively do
            next yield unless @closed

            raise UsageError, "the block of Parallel.with has ended, so nothing would wait for this task; " \
                              "start it inside that block, or in a new one"
          end
        end

        # A timeout between making a thread and listing it would leave the thread behind.
        def exclusively(&work) = Thread.handle_interrupt(Object => :never) { @mutex.synchronize { work.call } }
      end
      private_constant :Group
    end
  end
end
