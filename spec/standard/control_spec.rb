# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe "the control operators" do
  describe Ruffian::Standard::DelimCtrl do
    def reset(&) = described_class.reset(&)

    def shift(&) = described_class.shift(&)

    it "resumes, or drops, the rest of the reset", :gc do
      expect(reset { 1 + shift { |k| k.call(10) * 2 } }).to eq(22)
      expect(reset { 1 + shift { :dropped } }).to eq(:dropped)
    end

    it "stops at the nearest reset, also from the block of a shift" do
      expect(reset { 1 + reset { 10 + shift { 100 } } }).to eq(101)
      expect(reset { 1 + reset { 10 + shift { 1000 + shift { 100 } } } }).to eq(101)
    end

    it "is right after an exception has left an inner reset" do
      result = reset do
        reset { raise IOError }
      rescue IOError
        1 + shift { |k| k.call(1) * 10 }
      end
      expect(result).to eq(20)
    end

    it "shifts again in a continuation that outlived its reset" do
      k = reset { shift(&:itself) + shift(&:itself) }
      expect(k.call(1).call(2)).to eq(3)
    end

    it "shifts a thousand times in one reset" do
      expect(reset { 1000.times.sum { shift { |k| k.call(1) } } }).to eq(1000)
    end

    it "keeps threads apart" do
      gates = Array.new(3) { Thread::Queue.new }
      threads = gates.map do |gate|
        Thread.new { reset { gate.pop + shift { |k| k.call(10) } } }.tap { |thread| Thread.pass until thread.stop? }
      end
      expect(threads.each_with_index.map { |thread, n| (gates[n] << n) && thread.value }).to eq([10, 11, 12])
    end

    it "names the missing reset" do
      expect { shift { 1 } }.to raise_error(Ruffian::UnhandledEffectError, /inside the block of DelimCtrl\.reset/)
    end
  end

  describe Ruffian::Standard::Call1cc do
    let(:call1cc) { described_class }

    it "returns the block's value, or the continuation's argument" do
      halve = ->(list) { call1cc.run { |k| list.map { |n| n.zero? ? k.call([1]) : n / 2 } } }
      expect(call1cc.context { [halve.call([1, 3, 5]), halve.call([1, 0, 5])] }).to eq([[0, 1, 2], [1]])
    end

    it "passes no value as nil, and several as an Array" do
      expect([call1cc.run(&:call), call1cc.run { |k| k[1, 2] }]).to eq([nil, [1, 2]])
    end

    it "leaves inner runs, and runs their ensure clauses" do
      log = []
      result = call1cc.run do |outer|
        call1cc.run { outer.call(:out) }
        log << :skipped
      ensure
        log << :ensured
      end
      expect([result, log]).to eq([:out, [:ensured]])
    end

    it "refuses a continuation whose run has returned" do
      stale = call1cc.run(&:itself)
      expect { call1cc.run { stale.call(1) } }.to raise_error(Ruffian::UnreachableHandlerError, /has returned/)
    end
  end
end
