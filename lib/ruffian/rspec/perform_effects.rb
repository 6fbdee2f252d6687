# frozen_string_literal: true

require_relative "perform_effect"

module Ruffian
  module RSpec
    # The matcher that `perform_effects` makes.
    class PerformEffects < BlockMatcher
      def initialize(steps)
        raise UsageError, "perform_effects needs the effects, in their order" if steps.empty?

        super()
        @steps = steps.map { |step| (step in PerformEffect) ? step : PerformEffect.new(step) }
        @sequence = @steps.flat_map { |step| [step] * length_of(step) }
      end

      def description = "perform #{@steps.map { |step| step.send(:step_description) }.join(", then ")}"

      private

      def length_of(step)
        step.send(:count).steps ||
          raise(UsageError, "a step of perform_effects needs an exact count, not #{step.send(:step_description)}")
      end

      def effects = @steps.map { |step| step.send(:effect) }

      def aborts? = @steps.any?(&:expects_call_stack_jump?)

      def reset
        @done = 0
        @stray = nil
      end

      def judge(effect, arguments)
        step = @sequence[@done]
        if !@stray && step&.send(:accepts?, effect, arguments)
          @done += 1
          return StandIn::Offer.new(step.send(:answer), true)
        end

        @stray ||= "#{effect.name}(#{Glimpse.of_each(arguments).join(", ")})"
        StandIn::Offer.new(answer_out_of_turn(effect, arguments), false)
      end

      # The block should reach its end, so that the failure can list all that it performs.
      def answer_out_of_turn(effect, arguments)
        step = @steps.find { |candidate| candidate.send(:accepts?, effect, arguments) }
        (step || @steps.find { |candidate| effect <= candidate.send(:effect) }).send(:answer)
      end

      def satisfied? = !@stray && @done == @sequence.size

      def outcome
        return "it did" if satisfied?

        due = @sequence[@done]&.send(:step_description)
        return "it ended when #{due} was due" unless @stray

        "it performed #{@stray} #{due ? "when #{due} was due" : "after the last of them"}"
      end
    end
  end
end
