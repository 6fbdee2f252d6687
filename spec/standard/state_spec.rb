# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe Ruffian::Standard::State do
  let(:state) { described_class }

  it "gets, puts and modifies, and returns the block's value", :gc do
    seen = state.with_init(1) { [state.put(state.get + 1), state.modify { |n| n * 10 }, state.get] }
    expect(seen).to eq([nil, nil, 20])
  end

  it "starts at nil, and holds any value as it is" do
    values = [[1, 2], { a: 1 }, -> { 1 }, false]
    seen = state.with { [state.get, *values.map { |value| state.put(value) || state.get }] }
    expect(seen).to eq([nil, *values])
  end

  it "keeps nested blocks and instances apart" do
    other = described_class::Instance.new
    seen = state.with_init(1) do
      other.with_init(2) { [state.with_init(3) { state.put(4) || state.get }, state.get, other.get] }
    end
    expect(seen).to eq([4, 1, 2])
  end

  it "loses no modification among threads" do
    total = state.with_init(0) do
      snapshot = Ruffian.capture
      add = -> { 5.times { state.modify { |n| Thread.pass || (n + 1) } } }
      Array.new(4) { Thread.new { snapshot.run(&add) } }.each(&:join)
      state.get
    end
    expect(total).to eq(20)
  end

  it "makes a put wait for another thread's modify" do
    final = state.with_init(0) do
      snapshot = Ruffian.capture
      writer = nil
      state.modify do |n|
        writer = Thread.new { snapshot.run { state.put(100) } }
        Thread.pass until writer.stop?
        n + 1
      end
      writer.join && state.get
    end
    expect(final).to eq(100)
  end

  it "allocates nothing to get or put", :fiberless do
    cell = described_class
    counts = cell.with_init(0) do
      Array.new(2) { [allocations { 100.times { cell.get } }, allocations { 100.times { cell.put(1) } }] }.last
    end
    expect(counts).to eq([0, 0])
  end
end
