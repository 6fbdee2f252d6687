# frozen_string_literal: true

module Ruffian
  module Standard
    # Starts a block again, from any depth, a limited number of times.
    module Retry
      # The last attempt also asked for another.
      class ExhaustedError < StandardError
        include Error

        attr_reader :attempts, :reason

        def initialize(message = nil, attempts: nil, reason: nil)
          super(message)
          @attempts = attempts
          @reason = reason
        end
      end

      # A loop of its own.
      class Instance < Operations
        # Unwinds the present attempt.
        def again(reason = nil) = perform(eff, reason)

        # Yields the number of each attempt, from 1, and returns the value of the first that finishes.
        def with(attempts, &body)
          Check.block(:with, body)
          reason = nil
          handler = Ruffian.handler.to { |value| [value] }.rescue(eff) do |_, why|
            reason = why
            nil
          end
          1.upto(Check.count("the number of attempts", attempts)) do |attempt|
            finished = handler.run { yield attempt }
            return finished.first if finished
          end
          give_up(attempts, reason)
        end

        private

        def give_up(attempts, reason)
          because = " (last reason: #{Faults.describe(reason)})" unless nil.equal?(reason)
          message = "#{label} gave up after #{attempts} #{attempts == 1 ? "attempt" : "attempts"}#{because}; " \
                    "allow more, or rescue #{ExhaustedError}"
          raise ExhaustedError.new(message, attempts:, reason:), cause: (reason if reason in Exception)
        end
      end

      extend Facade
      expose "%s" => :again, "with_%s" => :with
    end
  end
end
