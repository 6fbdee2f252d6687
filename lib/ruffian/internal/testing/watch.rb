# frozen_string_literal: true

require_relative "../glimpse"
require_relative "../position"
require_relative "stand_in"

module Ruffian
  module Testing
    # Runs a block under test, and notes what it performs.
    #
    # RSpec's `a.and(b)` runs one matcher inside the other, where the inner's handler would hide effects from
    # the outer. So a watch listens as a trace does, and counts whatever reaches any stand-in for its subject.
    class Watch
      MOST_LISTED = 20

      # The judge has `effects`, and a `judge` that makes a `StandIn::Offer` for each perform of them.
      # `checks` are called for each perform that counts, after the offer's own.
      def initialize(judge, subject:, remedy:, checks: [])
        @judge = judge
        @effects = judge.effects
        @stand_in = StandIn.new(@effects, subject, remedy)
        @checks = checks
        @listed = { watched: [], other: [] }
        @total = 0
        @failure = nil
      end

      def run(block)
        Native.observe(self) { @stand_in.run { block.call } }
      ensure
        @judge = nil
        raise @failure if @failure
      end

      def call(event, effect, arguments, handler, _clause, passed) # rubocop:disable Metrics/ParameterLists
        return unless event == :perform && (judge = @judge)

        return list(:other, effect, arguments, fate(effect, handler, passed)) unless watched?(effect, handler)

        list(:watched, effect, arguments, nil)
        offer = judge.judge(effect, arguments)
        offer.checks = (offer.checks + @checks).map { |check| guarded(check) } if offer.counted
        handler.offer(offer)
      end

      def message(verb, description, outcome) = "expected the block #{verb} #{description}, but #{outcome}.\n#{account}"

      private

      # A check's failure waits for the block's end, where no code under test can rescue it.
      def guarded(check)
        lambda do |*arguments, **keywords, &block|
          check.call(*arguments, **keywords, &block)
        rescue Mishap => e
          @failure ||= e
        end
      end

      def account
        return "It performed no effects." if @total.zero?

        lines = @listed.values.flatten(1).sort.map { |number, line| "#{number}. #{line}" }
        lines << "(#{@total - lines.size} more not shown)" if @total > lines.size
        ["It performed:", *lines].join("\n  ")
      end

      def watched?(effect, handler) = peer?(handler) && @effects.any? { |watched| effect <= watched }

      def peer?(handler) = (handler in StandIn) && handler.subject.equal?(@stand_in.subject)

      def fate(effect, handler, passed)
        return effect.send(:default?) ? "answered by its default" : "unhandled" unless handler
        return if peer?(handler)

        passed.include?(@stand_in) ? "handled outside the block" : "handled inside the block"
      end

      # Each sort has its own quota, so that noise cannot crowd out the watched effects.
      def list(sort, effect, arguments, fate)
        number = @total += 1
        return if @listed[sort].size >= MOST_LISTED

        line = "#{Glimpse.of_perform(effect, arguments)} at #{Position.show(Position.among(caller_locations))}"
        @listed[sort] << [number, fate ? "#{line} (#{fate})" : line]
      end
    end
  end
end
