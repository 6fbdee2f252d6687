# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe "the effects that make sequences" do
  let(:log) { [] }

  describe Ruffian::Standard::Generator do
    let(:generator) { described_class }
    let(:naturals) do
      generator.with do
        (1..).each { |n| (log << n) && generator.yield(n) }
      ensure
        log << :closed
      end
    end

    it "runs only as far as needed, and cleans up", :gc do
      squares = naturals.map { |n| n * n }
      expect(log).to be_empty
      expect([squares.first(2), log]).to eq([[1, 4], [1, 2, :closed]])
    end

    it "cleans up after a break" do
      expect([naturals.each { |n| break n if n == 2 }, log]).to eq([2, [1, 2, :closed]])
    end

    it "can be left early when it yields from another handler's fiber" do
      inside = generator.with { in_a_body_fiber { naturals.each { |n| generator.yield(n) } } }
      expect([inside.each { |n| break n if n == 2 }, inside.first(1), log]).to eq([2, [1], [1, 2, :closed, 1, :closed]])
    end

    it "keeps the consumer's error from the body's rescue" do
      guarded = generator.with do
        generator.yield(1)
      rescue IOError
        log << :rescued
      ensure
        log << :closed
      end
      expect { guarded.each { |n| raise IOError if n == 1 } }.to raise_error(IOError)
      expect(log).to eq([:closed])
    end

    it "nests, starts anew each time, and steps with next" do
      pairs = generator.with { naturals.each { |n| generator.yield([n, -n]) } }
      expect([pairs.first(2), pairs.first(1), pairs.next, pairs.next])
        .to eq([[[1, -1], [2, -2]], [[1, -1]], [1, -1], [2, -2]])
    end

    it "refuses a value from another thread" do
      expect { generator.with { Ruffian::Standard::Parallel.map([1]) { |n| generator.yield(n) } }.to_a }
        .to raise_error(Ruffian::UnreachableHandlerError, /another thread/)
    end
  end

  describe Ruffian::Standard::Choice do
    let(:choice) { described_class }

    def queens(size)
      size.times.inject([]) do |placed, _|
        row = choice.choose(1..size)
        choice.guard(placed.each_with_index.none? { |other, gap| [0, gap + 1].include?((other - row).abs) })
        [row, *placed]
      end
    end

    def at_most(n)
      choice.backtrack if n < 1
      choice.flip ? n : at_most(n - 1)
    end

    it "gives the published output of nqueens" do
      expect(choice.with { queens(5) }.count).to eq(10)
    end

    it "gives the published output of triples" do
      hashes = choice.with do
        c = at_most((b = at_most((a = at_most(10)) - 1)) - 1)
        choice.guard(a + b + c == 10)
        ((53 * a) + (2809 * b) + (148_877 * c)) % 1_000_000_007
      end
      expect(hashes.sum % 1_000_000_007).to eq(779_312)
    end

    it "searches depth first, and repeats side effects" do
      paths = choice.with { (log << :ran) && [choice.choose(%i[a b]), choice.flip] }
      expect([paths.to_a, log.size]).to eq([%i[a b].product([true, false]), 4])
    end

    it "has one path with no choice, and none with no option" do
      expect([choice.with { nil }.to_a, choice.with { choice.choose([]) }.to_a]).to eq([[nil], []])
    end

    it "searches an endless tree lazily, and nests" do
      count = -> { choice.flip ? 0 : 1 + count.call }
      expect(choice.with(&count).first(3)).to eq([0, 1, 2])
      expect(choice.with { choice.with { choice.flip }.count + choice.choose([1, 2]) }.to_a).to eq([3, 4])
    end

    it "notices a block that changes between replays" do
      expect { choice.with { choice.choose((log << 0) + [1]) }.to_a }
        .to raise_error(described_class::ReplayError, /had 2 options and now has 3/)
      expect { choice.with { choice.flip if log.pop && log.clear }.to_a }
        .to raise_error(described_class::ReplayError, /ended before choice 1/)
    end
  end
end
