# frozen_string_literal: true

module Ruffian
  module Minitest
    # One `assert_performs` or `refute_performs`.
    class Assertion
      OPTIONS = %i[with times resuming_with aborting].freeze
      REMEDY = "resuming_with: value or aborting: true"

      # Those of each perform that counted.
      attr_reader :arguments

      def initialize(effect, **options)
        unknown = options.keys - OPTIONS
        wrong("an option", "with:, times:, resuming_with: or aborting:", unknown.first) unless unknown.empty?

        @expectation = Testing::Expectation.new(effect)
        @expectation.answer = answer(options)
        restrict(options[:with]) if options.key?(:with)
        @expectation.count = count(options[:times]) if options.key?(:times)
        @arguments = []
        @tally = Testing::Tally.new(@expectation)
      end

      def run(block)
        note = ->(*arguments) { @arguments << arguments }
        @watch = Testing::Watch.new(@tally, subject: block, remedy: REMEDY, checks: [note])
        tap { @watch.run(block) }
      end

      def satisfied? = @tally.satisfied?

      def message(verb) = @watch.message(verb, "perform #{@expectation.description}", @tally.outcome)

      private

      def answer(options)
        return options[:aborting] ? :abort : nil unless options.key?(:resuming_with)
        raise UsageError, "a perform is either resumed or aborted; give only one of #{REMEDY}" if options[:aborting]

        proc { options[:resuming_with] }
      end

      # As a `Minitest::Mock` compares them.
      def restrict(expected)
        wrong("with:", "an Array of the arguments", expected) unless expected in Array

        @expectation.restrict(-> { Glimpse.of_each(expected) }) do |actual|
          actual.size == expected.size && expected.zip(actual).all? { |one, value| (value in ^one) || one == value }
        end
      end

      def count(times)
        least, most = case times
                      when Integer then [times, times]
                      when Range then [times.begin || 0, last_of(times)]
                      else wrong("times:", "an Integer or a Range", times)
                      end
        Testing::Count.new.at_least(least).then { |count| most ? count.at_most(most) : count }
      end

      def last_of(range) = range.exclude_end? && (range.end in Integer) ? range.end - 1 : range.end

      def wrong(what, expected, value) = raise(UsageError, "#{what} must be #{expected}, not #{Faults.describe(value)}")
    end
    private_constant :Assertion
  end
end
