# frozen_string_literal: true

module Bench
  # Times workloads in short rounds that take turns. A machine's speed drifts, but it drifts alike
  # for the members of one round, so the median of their ratios holds still.
  module Rounds
    COUNT = Integer(ENV.fetch("ROUNDS", 41))
    SECONDS = 0.02

    Entry = Struct.new(:library, :workload, :scale)
    # `ratio` is the entry's time over that of the first, and `spread` has its quartiles.
    Result = Struct.new(:nanoseconds, :allocations, :ratio, :spread)

    class << self
      # Takes `[library, workload, size]` for each entry, and gives a `Result` for each.
      def compare(*entries)
        entries = entries.map { |entry| Entry.new(*entry) }
        counts = entries.map { |entry| calibrate(entry) }
        rounds = Array.new(COUNT) { entries.zip(counts).map { |entry, count| measure(entry, count) } }
        entries.each_index.map { |index| summarise(rounds, index) }
      end

      private

      def measure(entry, count) = entry.library.measure(entry.workload, entry.scale, count)

      # It also warms the workload up.
      def calibrate(entry)
        count = 1
        count *= 2 while Array.new(2) { measure(entry, count).first }.min * count < SECONDS / 2
        count
      end

      def summarise(rounds, index)
        ratios = rounds.map { |round| round[index].first / round.first.first }.sort
        Result.new(median(rounds) { |round| round[index].first * 1e9 },
                   median(rounds) { |round| round[index].last },
                   ratios[ratios.size / 2], quartiles(ratios))
      end

      def quartiles(sorted) = sorted.values_at(sorted.size / 4, sorted.size * 3 / 4)

      def median(rounds, &) = rounds.map(&).sort[rounds.size / 2]
    end
  end
end
