# frozen_string_literal: true

require_relative "block_matcher"
require_relative "count"

module Ruffian
  module RSpec
    # The matcher that `perform_effect` makes.
    class PerformEffect < BlockMatcher
      def initialize(effect)
        raise Faults.not_an_effect(effect) unless effect in Effect

        super()
        @effect = effect
        @count = Count.new
        @arguments = @answer = nil
      end

      # Counts only performs with these arguments. Keywords are compared as a last Hash.
      def with(*arguments) = tap { @arguments = arguments }

      def exactly(number) = tap { @count = @count.at_least(number).at_most(number) }

      def at_least(number) = tap { @count = @count.at_least(number) }

      def at_most(number) = tap { @count = @count.at_most(number) }

      def once = exactly(1)

      def twice = exactly(2)

      def thrice = exactly(3)

      def times = self
      alias time times

      # Answers with the value, or with what the block makes of the perform's arguments.
      def resuming_with(*value, &block)
        unless value.size == (block ? 0 : 1)
          raise UsageError, "resuming_with takes either one value or a block; give the block in braces"
        end

        tap { @answer = block || proc { value.first } }
      end

      # Ends the block at the perform, as `rescue` would.
      def aborting = tap { @answer = :abort }

      def description = "perform #{step_description}"

      private

      attr_reader :effect, :count, :answer

      def effects = [effect]

      def aborts? = answer == :abort

      def reset = @matches = 0

      def judge(performed, arguments)
        matched = accepts?(performed, arguments)
        @matches += 1 if matched
        StandIn::Offer.new(answer, matched)
      end

      def satisfied? = count.cover?(@matches)

      def outcome = @matches.zero? ? "it did not" : "it did so #{Count.in_words(@matches)}"

      def accepts?(performed, arguments)
        return false unless performed <= effect
        return true unless @arguments
        return values_match?(@arguments, arguments) unless defined?(::RSpec::Mocks::ArgumentListMatcher)

        # This one also knows `no_args` and `any_args`.
        ::RSpec::Mocks::ArgumentListMatcher.new(*with_matchers_cloned(@arguments)).args_match?(*arguments)
      end

      def step_description
        arguments = @arguments&.map { |argument| description_of(argument) }
        [effect.name, ("with (#{arguments.join(", ")})" if arguments), count.description].compact.join(" ")
      end
    end
  end
end
