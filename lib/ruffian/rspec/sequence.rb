# frozen_string_literal: true

module Ruffian
  module RSpec
    # Judges one run of a block against expectations that are due in turn.
    class Sequence
      def initialize(steps)
        @steps = steps
        @turns = steps.flat_map { |step| [step] * step.count.steps }
        @done = 0
        @stray = nil
      end

      def effects = @steps.map(&:effect)

      def judge(effect, arguments)
        step = @turns[@done]
        if !@stray && step&.accepts?(effect, arguments)
          @done += 1
          return step.offer(true)
        end

        @stray ||= Glimpse.of_perform(effect, arguments)
        closest(effect, arguments).offer(false)
      end

      def satisfied? = !@stray && @done == @turns.size

      def outcome
        return "it did" if satisfied?

        due = @turns[@done]&.description
        return "it ended when #{due} was due" unless @stray

        "it performed #{@stray} #{due ? "when #{due} was due" : "after the last of them"}"
      end

      private

      # It answers out of turn, so that the block reaches its end and the failure can list all that it performs.
      def closest(effect, arguments)
        @steps.find { |step| step.accepts?(effect, arguments) } || @steps.find { |step| effect <= step.effect }
      end
    end
    private_constant :Sequence
  end
end
