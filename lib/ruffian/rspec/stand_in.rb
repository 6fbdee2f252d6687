# frozen_string_literal: true

module Ruffian
  module RSpec
    # A matcher's handler. Just before its clause runs, every matcher that watches the effect makes
    # an offer, and the best one answers.
    class StandIn < Handler
      # `answer` is a callable, `:abort` or nil. `matched` is whether the perform was an expected one.
      Offer = Struct.new(:answer, :matched) do
        def rank = (matched ? 2 : 0) + (answer ? 1 : 0)
      end

      def initialize(effects)
        super()
        @offers = {}.compare_by_identity
        effects.each do |effect|
          on(effect) do |k, *arguments, **keywords, &block|
            answer = @offers.delete(Thread.current)&.answer
            next if answer == :abort

            k[answer ? answer.call(*arguments, **keywords, &block) : default_answer(k.effect)]
          end
        end
      end

      def offer(offer)
        best = @offers[Thread.current]
        @offers[Thread.current] = offer if best.nil? || offer.rank > best.rank
      end

      private

      def default_answer(effect)
        returns = effect.signature&.returns
        return if returns.nil? || returns === nil # rubocop:disable Style/CaseEquality, Style/NilComparison

        raise UsageError, "the block performed #{effect.name}, which is #{effect.signature}, so the matcher cannot " \
                          "answer it with nil; add .resuming_with(value) or .aborting"
      end
    end
    private_constant :StandIn
  end
end
