# frozen_string_literal: true

require_relative "../internal/testing"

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
        supervision = Testing::Supervision.new(handler)
        return if supervision.run { run_example }

        raise ExampleAbortedError,
              "the group's handler #{supervision.complaint("example")}, or expect it with perform_effect"
      rescue Mishap
        forget_unwinds
        raise
      end

      private

      def example = @procsy.example

      def run_example
        @procsy.run
        failures.grep(Unwind).last&.then { |unwind| raise unwind }
      end

      # RSpec rescues an abort's `Unwind` as the example's failure, but it tells the reader nothing.
      def forget_unwinds
        return if failures.none?(Unwind)

        others = failures.grep_v(Unwind)
        example.display_exception = nil
        others.each { |other| example.set_exception(other) }
      end

      def failures
        failure = example.display_exception
        (failure in ::RSpec::Core::MultipleExceptionError) ? failure.all_exceptions : [failure].compact
      end
    end
    private_constant :HandledExample
  end
end
