# frozen_string_literal: true

require_relative "block_matcher"

module Ruffian
  module RSpec
    # The matcher that `perform_effect` makes. A block given to it, or to any of its methods but `resuming_with`,
    # is called with the arguments of each perform that counts.
    class PerformEffect < BlockMatcher
      def initialize(effect, &check)
        super(&nil)
        @expectation = Testing::Expectation.new(effect)
        @expectation.check(check)
      end

      # Counts only performs with these arguments. Keywords are compared as a last Hash.
      def with(*expected, &check)
        refine(check) do
          @expectation.restrict(-> { expected.map { |one| description_of(one) } }) { |actual| match?(expected, actual) }
        end
      end

      def exactly(number, &check) = recount(check) { |count| count.at_least(number).at_most(number) }

      def at_least(number, &check) = recount(check) { |count| count.at_least(number) }

      def at_most(number, &check) = recount(check) { |count| count.at_most(number) }

      def once(&) = exactly(1, &)

      def twice(&) = exactly(2, &)

      def thrice(&) = exactly(3, &)

      def times(&check) = refine(check) { nil }
      alias time times

      # Answers with the value, or with what the block makes of the perform's arguments.
      def resuming_with(*value, &block)
        unless value.size == (block ? 0 : 1)
          raise UsageError, "resuming_with takes either one value or a block; give the block in braces"
        end

        tap { @expectation.answer = block || proc { value.first } }
      end

      # Ends the block at the perform, as `rescue` would.
      def aborting(&check) = refine(check) { @expectation.answer = :abort }

      def description = "perform #{@expectation.description}"

      private

      attr_reader :expectation

      def new_judge = Testing::Tally.new(@expectation)

      def aborts? = @expectation.answer == :abort

      def refine(check)
        yield
        tap { @expectation.check(check) }
      end

      def recount(check) = refine(check) { @expectation.count = yield @expectation.count }

      def match?(expected, actual)
        return values_match?(expected, actual) unless defined?(::RSpec::Mocks::ArgumentListMatcher)

        # This one also knows `no_args` and `any_args`.
        ::RSpec::Mocks::ArgumentListMatcher.new(*with_matchers_cloned(expected)).args_match?(*actual)
      end
    end
  end
end
