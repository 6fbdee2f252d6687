# frozen_string_literal: true

require "timeout"

RSpec.describe "Standard::Batch" do
  let(:batch) { Ruffian::Standard::Batch }
  let(:calls) { [] }
  let(:doubles) { loader(:double) { _1 * 2 } }
  let(:names) { loader(:name, &:to_s) }

  def loader(label, &value) = batch.loader { |keys| (calls << [label, keys]) && keys.to_h { [_1, value.call(_1)] } }

  it "keeps the order, and makes one call for each level and loader, with each key once" do
    expect(batch.map([3, 0, 1, 3]) { _1.zero? ? :none : names.load(doubles.load(_1)) }).to eq ["6", :none, "2", "6"]
    expect(calls).to eq [[:double, [3, 1]], [:name, [6, 2]]]
  end

  it "keeps a level together when some of its keys are known" do
    batch.map([[1, 1], [2, 3]]) { |first, second| doubles.load(first) && names.load(doubles.load(second)) }
    expect(calls).to eq [[:double, [1, 2]], [:double, [3]], [:name, [2, 6]]]
  end

  it "remembers nothing past the map, and fetches at once outside one" do
    2.times { batch.map([1]) { doubles.load(_1) } }
    expect([doubles.load(1), calls.size]).to eq [2, 3]
  end

  it "gives nil for a missing key, and asks for it once" do
    empty = batch.loader { |keys| (calls << keys.dup) && keys.clear && {} }
    expect(batch.map([1, nil]) { [empty.load(_1), empty.load(_1)] }).to eq [[nil, nil]] * 2
    expect(calls).to eq [[1, nil]]
  end

  it "raises a loader's error at each load that waited on it, and tries again at the next" do
    flaky = batch.loader { |keys| (calls << keys).size == 1 ? raise(IOError, "down") : { 1 => :up } }
    results = batch.map([1, 2, 3]) do |n|
      n == 3 ? names.load(n) : flaky.load(n)
    rescue IOError => e
      [e.message, flaky.load(n)]
    end
    expect(results).to eq [["down", :up], ["down", nil], "3"]
  end

  it "joins nested maps to the outer one's calls" do
    expect(batch.map([[1, 2], [], [2, 3]]) { |row| batch.map(row) { doubles.load(_1) } }).to eq [[2, 4], [], [4, 6]]
    expect(calls).to eq [[:double, [1, 2, 3]]]
  end

  it "lets a loader load and map" do
    outer = batch.loader { |keys| keys.zip(batch.map(keys) { doubles.load(_1) }).to_h }
    expect(batch.map([1, 2]) { outer.load(_1) }).to eq [2, 4]
    expect(calls).to eq [[:double, [1, 2]]]
  end

  it "runs items and loaders under the caller's handlers" do
    tenant = Ruffian::Standard::Reader.named(:tenant)
    owned = loader(:owned) { "#{tenant.get}#{_1}" }
    expect(tenant.with("a") { batch.map(1..2) { owned.load(_1) + tenant.get } }).to eq %w[a1a a2a]
  end

  it "takes a stream a window at a time, and counts nested items in the window" do
    taken = 0
    batch.map(Enumerator.new { |items| 5.times { items << (taken += 1) } }, window: 2) { (calls << taken) && doubles.load(_1) }
    expect(calls).to eq [1, 2, [:double, [1, 2]], 3, 4, [:double, [3, 4]], 5, [:double, [5]]]

    live = most = 0
    batch.map(1..20, window: 10) { batch.map(1..20) { |n| (most = [most, live += 1].max) && names.load(n) && live -= 1 } }
    expect(most).to be_between(2, 10)
  end

  it "fetches at once where an item cannot be parked" do
    results = batch.map([1]) do
      [Enumerator.new { |out| out << doubles.load(1) }.next, Ruffian::Standard::Parallel.map([2]) { |n| doubles.load(n) },
       Enumerator.new { |out| out << batch.map([3, 4]) { |n| doubles.load(n) } }.next]
    end
    expect(results).to eq [[2, [4], [6, 8]]]
    expect(calls.map(&:last)).to eq [[1], [2], [3, 4]]
  end

  stop = Ruffian::Effect.new
  { "an error" => -> { raise IOError }, "an abort" => -> { stop.perform }, "a throw" => -> { throw :out },
    "a timeout" => -> { sleep } }.each do |name, leave|
    it "unwinds every waiting item after #{name} in one, and they can still load" do
      ended = []
      item = lambda do |n|
        doubles.load(n)
      ensure
        ended << names.load(n)
      end
      expect do
        Timeout.timeout(name == "a timeout" ? 0.2 : 60) do
          catch(:out) { Ruffian.handler.rescue(stop) { nil }.run { batch.map(1..3) { |n| n == 2 ? leave.call : item[n] } } }
        end
        raise IOError
      end.to raise_error(name == "a timeout" ? Timeout::Error : IOError)
      expect(ended).to eq ["1"]
    end
  end

  it "unwinds items that were waiting for their turn in a round" do
    ended = []
    item = lambda do |n|
      doubles.load(n) == 4 ? raise(IOError) : names.load(n)
    ensure
      ended << n
    end
    expect { batch.map(1..3, &item) }.to raise_error(IOError)
    expect(ended).to eq [2, 3, 1]
  end

  it "says what is wrong with its arguments" do
    expect { batch.map([1]) }.to raise_error(Ruffian::UsageError, "map needs a block")
    expect { batch.loader }.to raise_error(Ruffian::UsageError, "loader needs a block")
    expect { batch.map(1..) { 1 } }.to raise_error(Ruffian::UsageError, /finite Enumerable/)
    expect { batch.map(nil) { 1 } }.to raise_error(Ruffian::UsageError, /finite Enumerable/)
    expect { batch.map([1], window: 0) { 1 } }.to raise_error(Ruffian::UsageError, /window: must be a positive Integer/)
    expect { batch.map([1]) { batch.loader(&:itself).load(1) } }.to raise_error(Ruffian::UsageError, /must be a Hash from key/)
  end

  it "runs 100,000 items in bounded memory, and more than there are fibers in one window", :slow do
    expect(ruby_output(<<~RUBY)).to eq "[100000, 100, true]\n[40000, true]\n"
      def peak = File.read("/proc/self/status")[/VmHWM:\\s*(\\d+)/, 1].to_i
      calls, at_start = 0, peak
      padded = Ruffian::Standard::Batch.loader { |keys| (calls += 1) && keys.to_h { [_1, "x" * 4000] } }
      size = Ruffian::Standard::Batch.map(1..100_000) { padded.load(_1).size }.count(4000)
      p [size, calls, peak - at_start < 230_000]
      same = Ruffian::Standard::Batch.loader { |keys| keys.zip(keys).to_h }
      results = Ruffian::Standard::Batch.map(1..40_000, window: 40_000) { same.load(_1) }
      p [results.size, results == [*1..40_000]]
    RUBY
  end
end
