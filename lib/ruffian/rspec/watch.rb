# frozen_string_literal: true

require_relative "../internal/glimpse"
require_relative "../internal/position"
require_relative "stand_in"

module Ruffian
  module RSpec
    # Runs a matcher's block, and notes what it performs.
    #
    # `a.and(b)` runs one matcher inside the other, where the inner's handler would hide effects from
    # the outer. So a watch listens as a trace does, and counts whatever reaches any matcher's handler.
    class Watch
      MOST_LISTED = 20

      # The judge is given each perform of `effects` that leaves the block, and returns a `StandIn::Offer`.
      def initialize(effects, &judge)
        @effects = effects
        @judge = judge
        @stand_in = StandIn.new(effects)
        @listed = { watched: [], other: [] }
        @total = 0
      end

      def run(block)
        Native.observe(self) { @stand_in.run { block.call } }
      ensure
        @judge = nil
      end

      def call(event, effect, arguments, handler, _clause, passed) # rubocop:disable Metrics/ParameterLists
        return unless event == :perform && (judge = @judge)

        return list(:other, effect, arguments, fate(handler, passed)) unless watched?(effect, handler)

        list(:watched, effect, arguments, nil)
        handler.offer(judge.call(effect, arguments))
      end

      # What was performed, and where.
      def account
        return "It performed no effects." if @total.zero?

        lines = @listed.values.flatten(1).sort.map { |number, line| "#{number}. #{line}" }
        lines << "(#{@total - lines.size} more not shown)" if @total > lines.size
        ["It performed:", *lines].join("\n  ")
      end

      private

      def watched?(effect, handler) = (handler in StandIn) && @effects.any? { |watched| effect <= watched }

      def fate(handler, passed)
        return "unhandled" unless handler
        return if handler in StandIn

        passed.include?(@stand_in) ? "handled outside the block" : "handled inside the block"
      end

      # Each sort has its own quota, so that noise cannot crowd out the watched effects.
      def list(sort, effect, arguments, fate)
        number = @total += 1
        return if @listed[sort].size >= MOST_LISTED

        place = Position.show(Position.among(caller_locations))
        line = "#{effect.name}(#{Glimpse.of_each(arguments).join(", ")}) at #{place}"
        @listed[sort] << [number, fate ? "#{line} (#{fate})" : line]
      end
    end
    private_constant :Watch
  end
end
