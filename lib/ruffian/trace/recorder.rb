# frozen_string_literal: true

require_relative "../internal/glimpse"
require_relative "nesting"

module Ruffian
  class Trace
    # Turns what the extension reports during one block into events.
    class Recorder
      MOST_PASSED = 10
      MOST_THREADS = 1000
      WITHOUT_VALUE = %i[discard rescue unwind].freeze

      def initialize(&sink)
        @sink = sink
        @nestings = {}
      end

      def listen(&)
        Native.observe(self, &)
      rescue Exception => e # rubocop:disable Lint/RescueException
        raised(e) unless e in Unwind
        raise
      ensure
        # A snapshot or a continuation may go on reporting.
        @sink = nil
        @nestings.clear
      end

      def call(kind, effect, value, handler, clause, passed) # rubocop:disable Metrics/ParameterLists
        return unless @sink

        stack = caller_locations
        clause &&= Clause.send(:new, *clause)
        details = if kind == :perform
                    perform(effect, value, clause, passed, stack)
                  else
                    sequel(kind, effect, value, clause, stack)
                  end
        emit(effect:, clause:, handler: handler && summary(handler), **details)
      end

      private

      def perform(effect, arguments, clause, passed, stack)
        { kind: :perform, arguments: Glimpse.of_each(arguments), source_location: Position.among(stack),
          passed: passed.first(MOST_PASSED).map { |handler| summary(handler) }.freeze, passed_count: passed.size,
          depth: nesting { |open| open.enter(effect, clause, stack) } }
      end

      # What a clause does by ending is reported from the perform, but belongs at the clause.
      def sequel(kind, effect, value, clause, stack)
        kind = :unwind if kind == :fail && (value in Unwind)
        { kind:, value: describe(kind, value),
          source_location: clause&.source_location || Position.among(stack),
          depth: nesting { |open| open.leave((effect unless kind == :default), stack) } }
      end

      def describe(kind, value)
        return "#{value.first}(#{Glimpse.of_each(value.drop(1)).join(", ")})".freeze if kind == :restart

        Glimpse.of(value) unless WITHOUT_VALUE.include?(kind)
      end

      def raised(error)
        stack = error.backtrace_locations || caller_locations
        emit(kind: :exception, value: Glimpse.of(error), source_location: Position.among(stack))
      end

      def emit(**fields) = @sink&.call(Event.send(:new, thread_id:, **fields))

      def summary(handler) = HandlerSummary.send(:new, handler)

      def thread_id = Thread.current.object_id

      # Each thread touches only its own.
      def nesting
        open = @nestings.delete(thread_id) || Nesting.new
        depth = yield open
        @nestings[thread_id] = open unless open.empty?
        @nestings.shift if @nestings.size > MOST_THREADS
        depth
      end
    end
    private_constant :Recorder
  end
end
