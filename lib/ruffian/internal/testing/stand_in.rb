# frozen_string_literal: true

module Ruffian
  module Testing
    # The handler that stands in for the real one while a test watches a block. Just before its clause runs,
    # every watch of that block and effect makes an offer, and the best one answers.
    class StandIn < Handler
      # `answer` is a callable, `:abort` or nil. `counted` is whether the perform was an expected one.
      # `checks` are to be called with its arguments.
      Offer = Struct.new(:answer, :counted, :checks) do
        def rank = (counted ? 2 : 0) + (answer ? 1 : 0)
      end

      # The block under test.
      attr_reader :subject

      # `remedy` says how to give an answer.
      def initialize(effects, subject, remedy)
        super()
        @subject = subject
        @remedy = remedy
        @offers = {}.compare_by_identity
        stand_in_for(effects)
      end

      def offer(offer) = (@offers[Thread.current] ||= []) << offer

      private

      def stand_in_for(effects)
        on(*effects) do |k, *arguments, **keywords, &block|
          offers = @offers.delete(Thread.current) || []
          offers.flat_map(&:checks).each { |check| check.call(*arguments, **keywords, &block) }
          answer = offers.max_by(&:rank)&.answer
          next if answer == :abort

          k[answer ? answer.call(*arguments, **keywords, &block) : default_answer(k.effect)]
        end
      end

      def default_answer(effect)
        returns = effect.signature&.returns
        return if returns.nil? || returns === nil # rubocop:disable Style/CaseEquality, Style/NilComparison

        raise UsageError, "the block performed #{effect.name}, which is #{effect.signature}, so the test cannot " \
                          "answer it with nil; add #{@remedy}"
      end
    end
  end
end
