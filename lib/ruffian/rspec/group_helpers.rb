# frozen_string_literal: true

require_relative "../internal/glimpse"

module Ruffian
  module RSpec
    # The handler of `with_effect_handler` did not let an example finish.
    class ExampleAbortedError < StandardError
      include Error
    end

    # Methods of example groups.
    module GroupHelpers
      # Runs each example of the group, and its hooks, under a handler. The block makes one for each
      # example, and can use `let`.
      def with_effect_handler(handler = nil, &maker)
        if handler.nil? == maker.nil?
          raise UsageError, "with_effect_handler takes either a handler or a block that returns one"
        end

        around { |example| HandledExample.new(example).run_under(maker ? instance_exec(&maker) : handler) }
      end
    end

    # One example under a handler. It fails if the handler aborts it, or never resumes it.
    class HandledExample
      def initialize(procsy)
        @procsy = procsy
      end

      def run_under(handler)
        raise Faults.not_a_handler(handler) unless handler in Handler | Snapshot

        finished = false
        result = handler.run do
          @procsy.run
          finished = !forget_unwind
        end
        return if finished

        raise ExampleAbortedError, "the group's handler ended this example early, with #{Glimpse.of(result)}; " \
                                   "resume the effect, or expect it with perform_effect"
      end

      private

      # RSpec rescues an abort's `Unwind` as the example's failure, but it tells the reader nothing.
      def forget_unwind
        example = @procsy.example
        return false unless example.display_exception in Unwind

        example.display_exception = nil
        true
      end
    end
    private_constant :HandledExample
  end
end
