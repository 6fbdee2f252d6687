# frozen_string_literal: true

module Ruffian
  module Standard
    module Parallel
      # A block that runs on a thread of its own.
      class Task
        private_class_method :new

        def initialize(surroundings, job)
          @heard = @returned = false
          @value = @error = nil
          @thread = Thread.new { run(surroundings, job) }
        end

        # Waits, then returns the block's value or raises its error.
        def value
          Surroundings.wait { @thread.join }
          @heard = true
          raise @error if @error
          return @value if @returned

          raise CancelledError, "this task's thread was killed, as it is when Parallel.with is left early; " \
                                "ask for its value inside that block"
        end

        def done? = !@thread.alive?

        def inspect = "#<#{self.class} #{done? ? "done" : "running"}>"

        private

        attr_reader :thread

        def run(surroundings, job)
          # The thread inherits the mask under which its group made it.
          Thread.handle_interrupt(Object => :immediate) { @value = surroundings.run(&job) }
          @returned = true
        rescue Exception => e # rubocop:disable Lint/RescueException
          @error = e
        end

        def unheard_failure? = done? && !@returned && !@heard
      end
    end
  end
end
