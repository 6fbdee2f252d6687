# frozen_string_literal: true

require_relative "../internal/testing"

module Ruffian
  module Minitest
    # Methods of test classes.
    module ClassHelpers
      # Runs each test of the class and its subclasses, with its setup and teardown, under a handler.
      # The block makes one for each test, and runs in it.
      def with_effect_handler(handler = nil, &maker)
        if handler.nil? == maker.nil?
          raise UsageError, "with_effect_handler takes either a handler or a block that returns one"
        end

        (@ruffian_handlers ||= []) << (maker || proc { handler })
        include(HandledTest::Running)
        nil
      end
    end

    # One test under the handlers of its classes. It fails if one of them aborts it, or never resumes it.
    class HandledTest
      # Stands between a test class and Minitest's own `run`.
      module Running
        def run = (@ruffian_test ||= HandledTest.new(self)).run { super }
      end

      def initialize(test)
        @test = test
        @running = false
      end

      # A class has `Running` twice if its superclass gained it later.
      def run(&)
        return yield if @running

        begin
          @running = true
          supervised(&)
        ensure
          @running = false
        end
      end

      private

      def supervised
        result = nil
        @test.capture_exceptions do
          under(makers) do
            result = yield
            unwinds.last&.then { |failure| raise failure.error }
          end
          return result
        end
        @test.failures -= unwinds unless @test.failures == unwinds
        @test.time ||= 0
        ::Minitest::Result.from(@test)
      end

      def makers = @test.class.ancestors.reverse.flat_map { |owner| [*owner.instance_variable_get(:@ruffian_handlers)] }

      def under(makers, &test)
        return test.call if makers.empty?

        supervision = Testing::Supervision.new(@test.instance_exec(&makers.first))
        return if supervision.run { under(makers.drop(1), &test) }

        @test.flunk("the class's handler #{supervision.complaint("test")}, or expect it with assert_performs")
      end

      # Minitest rescues an abort's `Unwind` as the test's failure, but it tells the reader nothing.
      def unwinds = @test.failures.select { |failure| failure.error in Unwind }
    end
    private_constant :HandledTest
  end
end
