# frozen_string_literal: true

require_relative "perform_effect"
require_relative "sequence"

module Ruffian
  module RSpec
    # The matcher that `perform_effects` makes.
    class PerformEffects < BlockMatcher
      def initialize(steps, &)
        raise UsageError, "perform_effects needs the effects, in their order" if steps.empty?

        super(&)
        @steps = steps.map { |step| (step in PerformEffect) ? step.send(:expectation) : Testing::Expectation.new(step) }
        inexact = @steps.find { |step| step.count.steps.nil? }
        raise UsageError, "a step of perform_effects needs an exact count, not #{inexact.description}" if inexact
      end

      def description = "perform #{@steps.map(&:description).join(", then ")}"

      private

      def new_judge = Sequence.new(@steps)

      def aborts? = @steps.any? { |step| step.answer == :abort }
    end
  end
end
