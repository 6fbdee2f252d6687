# frozen_string_literal: true

module Ruffian
  module Testing
    # Judges one run of a block against one expectation, by counting.
    class Tally
      def initialize(expectation)
        @expectation = expectation
        @counted = 0
      end

      def effects = [@expectation.effect]

      def judge(effect, arguments)
        counts = @expectation.accepts?(effect, arguments)
        @counted += 1 if counts
        @expectation.offer(counts)
      end

      def satisfied? = @expectation.count.cover?(@counted)

      def outcome = @counted.zero? ? "it did not" : "it did so #{Count.in_words(@counted)}"
    end
  end
end
