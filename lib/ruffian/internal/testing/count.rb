# frozen_string_literal: true

module Ruffian
  module Testing
    # How many performs are expected. With neither bound, it is one or more.
    class Count
      WORDS = { once: 1, twice: 2, thrice: 3 }.freeze

      def self.in_words(number) = { 1 => "once", 2 => "twice" }.fetch(number) { "#{number} times" }

      def initialize(least = nil, most = nil)
        @least = least
        @most = most
        return unless least && most && least > most

        raise UsageError, "no count is at least #{least} and at most #{most}; swap them"
      end

      def at_least(number) = Count.new(bound(number, @least), @most)

      def at_most(number) = Count.new(@least, bound(number, @most))

      def cover?(number) = given? ? (@least..@most).cover?(number) : number.positive?

      # The number of steps that it stands for in a sequence, or nil if it is not exact.
      def steps = given? ? (@least if @least == @most) : 1

      def description
        return unless given?
        return Count.in_words(@least) if @least == @most

        [("at least #{Count.in_words(@least)}" if @least), ("at most #{Count.in_words(@most)}" if @most)]
          .compact.join(" and ")
      end

      private

      def given? = !(@least || @most).nil?

      def bound(number, earlier)
        raise UsageError, "this matcher already has the count \"#{description}\"; give it only one" if earlier

        number = WORDS.fetch(number, number)
        return number if (number in Integer) && !number.negative?

        raise UsageError, "a count is 0 or more, :once, :twice or :thrice, not #{Faults.describe(number)}"
      end
    end
  end
end
