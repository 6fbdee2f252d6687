# frozen_string_literal: true

require "ruffian/dry_effects"

RSpec.describe "Dry::Effects' copies of the handlers" do
  include Dry::Effects.State(:count)
  include Dry::Effects::Handler.State(:count)
  include Dry::Effects.Interrupt(:halt)
  include Dry::Effects::Handler.Interrupt(:halt)

  describe "Fork" do
    include Dry::Effects.Fork
    include Dry::Effects::Handler.Fork

    around { |example| with_fork(&example) }

    it "starts each run from the values at the fork, after their handlers have ended" do
      last, stack = with_count(1) { fork(&:itself).tap { self.count = 5 } }
      expect([last, Array.new(2) { stack.call { self.count += 1 } }]).to eq([5, [2, 2]])
    end

    it "copies a copy as it is then" do
      _, outer = with_count(1) { fork(&:itself) }
      expect(outer.call { (self.count += 1) && fork(&:itself) }.call { count }).to eq(2)
    end

    it "keeps a State's type, and writes only to the copy" do
      extend Dry::Effects::Handler.State(:count, type: Integer)
      expect(with_count(1) { fork { |stack| stack.call { (self.count += 1) && count } } }).to eq([1, 2])
      expect { with_count(1) { fork { |stack| stack.call { self.count = nil } } } }.to raise_error(/nil is invalid/)
    end

    it "has the caller's handlers behind its own" do
      stack = fork(&:itself)
      expect(with_count(1) { stack.call { self.count += 1 } }).to eq([2, 2])
    end

    it "passes an interrupt to its caller's handler" do
      expect(with_interrupt { fork { |stack| stack.call { halt(1) } } }).to eq([true, 1])
    end
  end

  describe "Parallel" do
    include Dry::Effects.Parallel
    include Dry::Effects::Handler.Parallel

    around { |example| with_parallel(&example) }

    it "runs on other threads, each with its own State" do
      result = with_count(1) { join([10, 20].map { |n| par { [self.count += n, Thread.current == Thread.main] } }) }
      expect(result).to eq([1, [[11, false], [21, false]]])
    end

    it "has none of the handlers of the pool's last job" do
      join([par { with_count(1) { count } }])
      expect(join([par { count { :none } }])).to eq([:none])
    end

    it "raises or interrupts at the join" do
      expect { join([par { raise IOError }]) }.to raise_error(IOError)
      expect(with_interrupt { join([par { halt(1) }]) }).to eq([true, 1])
      expect(with_interrupt { par { halt(2) }.value! }).to eq([true, 2])
    end

    it "repeats from another thread" do
      extend Dry::Effects.Retry, Dry::Effects::Handler.Retry(:job)
      attempts = 0
      expect(with_retry(3) { join([par { (attempts += 1) < 3 ? repeat(:job) : attempts }]) }).to eq([3])
    end
  end

  describe "Defer" do
    include Dry::Effects.Defer
    include Dry::Effects::Handler.Defer(executor: :immediate)

    it "waits for one promise or several" do
      expect(with_defer(executor: :io) { [wait(defer { 1 }), wait([defer { 2 }, defer { 3 }])] }).to eq([1, [2, 3]])
    end

    it "starts later blocks in order when the handler ends, even by an exception" do
      log = []
      expect do
        with_defer do
          with_count(0) { 2.times { (self.count += 1) && later { log << count } } }
          log << :body
          raise IOError
        end
      end.to raise_error(IOError)
      expect(log).to eq([:body, 1, 2])
    end

    it "refuses later in a deferred block that has no handler of its own" do
      expect { with_defer { wait(defer { later { nil } }) } }.to raise_error(Dry::Effects::Errors::EffectRejectedError)
      expect(with_defer { wait(defer { [].tap { |log| with_defer { later { log << 1 } } } }) }).to eq([1])
    end

    it "raises with no handler" do
      expect { later { nil } }.to raise_error(Dry::Effects::Errors::UnhandledEffectError, /Defer.later/)
    end
  end
end
