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

    it "lists a Range once, not once for each path" do
      steps = 0
      number = Struct.new(:value) do
        include Comparable
        define_method(:succ) { (steps += 1) && self.class.new(value + 1) }
        def <=>(other) = value <=> other.value
      end
      expect(choice.with { choice.choose(number.new(1)..number.new(500)).value * choice.choose([1, 2]) }.sum).to eq(375_750)
      expect(steps).to be <= 500
    end

    it "lists any other sized Enumerable of plain values once" do
      numbers = -> { Enumerator.new(100) { |yielder| (log << :listed) && 100.times { yielder << _1 } } }
      expect([choice.with { choice.choose(numbers.call) }.sum, log]).to eq([4950, [:listed]])
    end

    it "chooses from long Enumerables of any kind, in order" do
      [1..20_000, 1...20, 1.step(4000, 2), 0.5.step(99), "a".."zz", 5..1, 5000.times, (1..5000).to_h { [_1, :a] }].each do |all|
        expect(choice.with { choice.choose(all) }.to_a).to eq(all.to_a)
      end
    end

    it "lists anew what depends on an earlier choice, or holds this path's own objects" do
      expect(choice.with { choice.choose([0, 100]).then { |base| choice.choose(base.upto(base + 19)) } }.to_a)
        .to eq([*0..19, *100..119])
      expect(choice.with { Array.new(20) { [] }.tap { |rows| choice.choose(rows.each) << 1 }.index([1]) }.to_a).to eq([*0..19])
      expect { choice.with { choice.choose((log << 0).size.upto(20)) }.to_a }.to raise_error(described_class::ReplayError)
    end

    it "shares neither a Range's Strings nor its Array among paths" do
      expect(choice.with { choice.choose("a".."z") << choice.choose(%w[1 2]) }.first(3)).to eq(%w[a1 a2 b1])
      backwards = Ruffian.handler.answer(choice.eff.choose) { |options| choice.choose(options.reverse!) }
      expect(choice.with { backwards.run { choice.choose(1..20) } }.to_a).to eq(20.downto(1).to_a)
    end

    it "notices a block that changes between replays" do
      expect { choice.with { choice.choose((log << 0) + [1]) }.to_a }
        .to raise_error(described_class::ReplayError, /had 2 options and now has 3/)
      expect { choice.with { choice.flip if log.pop && log.clear }.to_a }
        .to raise_error(described_class::ReplayError, /ended before choice 1/)
    end
  end
end
