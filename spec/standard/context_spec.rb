# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe "the effects that answer or abort" do
  describe Ruffian::Standard::Reader do
    let(:user) { described_class.named(:current_user) }

    it "gives the nearest value, even nil", :gc do
      expect(user.with(:ann) { [user.get, user.with(nil) { user.get { :unused } }, user.get] }).to eq([:ann, nil, :ann])
    end

    it "falls back on a block, then on its default" do
      locale = described_class.named(:locale, default: nil)
      expect([locale.get, locale.get { :fr }, user.get { :guest }]).to eq([nil, :fr, :guest])
    end

    it "names itself and its block when there is no value" do
      expect { user.get }.to raise_error(Ruffian::UnhandledEffectError, /for current_user.*with_current_user/) do |e|
        expect(e).to have_attributes(effect: user.eff, cause: nil)
      end
    end
  end

  describe Ruffian::Standard::Cache do
    let(:cache) { described_class }

    def fibonacci(n) = n < 2 ? n : cache.fetch(n) { fibonacci(n - 1) + fibonacci(n - 2) }

    it "remembers a recursion a thousand deep", :fiberless do
      fibonacci = ->(n) { n < 2 ? n : described_class.fetch(n) { fibonacci[n - 1] + fibonacci[n - 2] } }
      expect(described_class.with { fibonacci[1000] }.digits.size).to eq(209)
    end

    it "remembers, also in recursion and also nil, in the store given" do
      store = {}
      expect(cache.with { fibonacci(50) }).to eq(12_586_269_025)
      expect(cache.with(store) { [nil, 1].map { |value| cache.fetch(:a) { value } } }).to eq([nil, nil])
      expect(store).to eq(a: nil)
    end

    it "computes under the caller's handlers and rescue, and keeps no failure" do
      reader = Ruffian::Standard::Reader
      cache.with do
        expect { cache.fetch(:a) { raise IOError } }.to raise_error(IOError)
        expect(reader.with(7) { cache.fetch(:a) { reader.get } }).to eq(7)
      end
    end

    it "computes once among threads" do
      runs = Thread::Queue.new
      compute = proc { (runs << 1) && sleep(0.01) && Object.new }
      values = cache.with { Ruffian::Standard::Parallel.map(1..6) { cache.fetch(:key, &compute) } }
      expect([values.uniq.size, runs.size]).to eq([1, 1])
    end

    it "gives one value to tasks that miss together on one thread" do
      tasks = Ruffian::Standard::Async
      fetch = -> { cache.fetch(:key) { tasks.yield || Object.new } }
      values = cache.with { tasks.with { Array.new(2) { tasks.async(fetch) }.map { |task| tasks.await(task) } } }
      expect(values.first).to be(values.last)
    end
  end

  describe Ruffian::Standard::Random do
    let(:random) { described_class }

    it "follows its seed as Ruby's Random does" do
      ruby = Random.new(42)
      expect(random.with(42) { [random.rand, random.rand(1..6), (1..9).to_a.shuffle(random: random.generator)] })
        .to eq([ruby.rand, ruby.rand(1..6), (1..9).to_a.shuffle(random: ruby)])
    end

    it "differs from run to run with no seed, and takes any generator" do
      expect(Array.new(2) { random.with { random.rand(2**64) } }.uniq.size).to eq(2)
      expect(random.with(instance_double(Random, rand: 4)) { random.rand(6) }).to eq(4)
    end
  end

  describe Ruffian::Standard::Retry do
    let(:retries) { described_class }

    it "unwinds each attempt before the next, and returns even nil" do
      log = []
      result = retries.with(5) do |attempt|
        retries.again if attempt < 3
      ensure
        log << attempt
      end
      expect([result, log]).to eq([nil, [1, 2, 3]])
    end

    it "gives up with the last reason" do
      expect { retries.with(2) { |n| retries.again(IOError.new("try #{n}")) } }
        .to raise_error(described_class::ExhaustedError, /after 2 attempts.*try 2.*allow more/) do |error|
          expect(error).to be_a(Ruffian::Error).and have_attributes(attempts: 2, reason: error.cause, cause: IOError)
        end
    end
  end

  describe Ruffian::Standard::Deadline do
    let(:deadline) { described_class }

    it "counts down" do
      expect(deadline.with(60) { [sleep(0.002) && deadline.remaining, deadline.expired?, deadline.check!] })
        .to match([be_between(1, 59.999), false, nil])
    end

    it "stops at zero, where check! raises" do
      deadline.with(-1) do
        expect([deadline.remaining, deadline.expired?]).to eq([0.0, true])
        expect { deadline.check! }.to raise_error(described_class::ExceededError, /no time left/)
      end
    end

    it "can be shortened inside, but not extended" do
      inner = deadline.with(60) { [10, Float::INFINITY].map { |limit| deadline.with(limit) { deadline.remaining } } }
      expect(inner).to match([be_between(1, 10), be_between(11, 60)])
    end
  end

  describe Ruffian::Standard::Interrupt do
    it "tells an interruption from a result, and passes other interrupts' blocks" do
      outer = described_class.named(:halt)
      expect(described_class.with { [1, 2] }).to eq([false, [1, 2]])
      expect(outer.with { described_class.with { outer.call([1, 2]) } && :skipped }).to eq([true, [1, 2]])
    end
  end
end
