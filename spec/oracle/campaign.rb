# frozen_string_literal: true

require "etc"
require_relative "comparison"
require_relative "driver"

# Holds the gem to MiniEff: random programs must do the same on every engine and in Ruby.
module Oracle
  # Compares programs up to the first disagreement, and shrinks that.
  class Campaign
    # Each batch has a process of its own, so all cores work and a crash names its seeds.
    BATCH = 500

    attr_reader :compared, :tally
    # The seed of the program that disagreed, and the comparison of its smallest form, or nil.
    attr_reader :seed, :smallest

    def initialize(driver = Driver.new)
      @driver = driver
      @compared = 0
      @tally = Coverage::FEATURES.transform_values { 0 }
    end

    def run(count, first_seed: 0)
      (first_seed...(first_seed + count)).each_slice(BATCH).each_slice(Etc.nprocessors) do |batches|
        batches.map { |seeds| start(seeds) }.flat_map(&:call).each do |seed, reached, agree|
          @compared += 1
          reached.each { |feature| tally[feature] += 1 }
          return shrink(seed) unless agree
        end
      end
      self
    end

    def passed? = seed.nil?

    def to_s
      return "Program #{compared} (seed #{seed}) shows a disagreement. It shrinks to:\n\n#{smallest}" unless passed?

      rows = Coverage::FEATURES.map { |feature, words| "#{tally[feature].to_s.rjust(8)}  #{words}" }
      ["#{compared} programs agree. How many reached each kind of clause:", *rows].join("\n")
    end

    private

    # Starts a child that compares a batch. The lambda waits for it, and gives a row for each seed.
    def start(seeds)
      reader, writer = IO.pipe(binmode: true)
      child = fork { report(seeds, to: writer) }
      writer.close
      lambda do
        rows = reader.read.tap { reader.close }
        status = Process.wait2(child).last
        raise "the comparison of seeds #{seeds.first} to #{seeds.last} ended with #{status}" unless status.success?

        Marshal.load(rows) # rubocop:disable Security/MarshalLoad
      end
    end

    def report(seeds, to:)
      rows = compare(@driver.generate(seeds.first, seeds.size)).map do |comparison|
        [comparison.example.seed, comparison.coverage.reached.to_a, comparison.agree?]
      end
      to.write(Marshal.dump(rows.to_a))
      # Without the parent's `at_exit` hooks.
      exit!(true)
    end

    def compare(cases) = cases.lazy.map { |example| Comparison.new(example) }

    def shrink(seed)
      @seed = seed
      @smallest = compare(@driver.generate(seed, 1)).first
      while (smaller = compare(@driver.simplifications(smallest.example.source)).reject(&:agree?).first)
        @smallest = smaller
      end
      self
    end
  end
end
