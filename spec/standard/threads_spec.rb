# frozen_string_literal: true

require "ruffian/standard"
require "timeout"

RSpec.describe "the effects for threads" do
  let(:parallel) { Ruffian::Standard::Parallel }
  let(:log) { [] }

  describe Ruffian::Standard::Parallel do
    def sleeper
      started = Thread::Queue.new
      task = parallel.start do
        (started << true) && sleep
      ensure
        log << :ensured
      end
      started.pop && task
    end

    around do |example|
      before = Thread.list
      example.run
      raise "threads were left" if (Thread.list - before).any? { |thread| thread.name != "Timeout" }
    end

    it "carries the handlers of the place where a task starts" do
      reader = Ruffian::Standard::Reader
      value = parallel.with { reader.with(1) { parallel.start { [reader.get, Thread.current] } }.value }
      expect(value).to match([1, satisfy { |thread| thread != Thread.current }])
    end

    it "waits for tasks that nobody asks for, and for theirs" do
      parallel.with { parallel.start { sleep(0.005) && parallel.start { sleep(0.005) && (log << :done) } } }
      expect(log).to eq([:done])
    end

    it "raises a task's error at value, or else at the end" do
      parallel.with { expect { parallel.start { raise IOError }.value }.to raise_error(IOError) }
      forgetful = -> { parallel.start { raise IOError } && 200.times { parallel.start { 1 }.value } }
      expect { parallel.with(&forgetful) }.to raise_error(IOError)
    end

    it "kills its tasks when the block raises, and says so at value" do
      task = nil
      expect { parallel.with { (task = sleeper) && raise(IOError) } }.to raise_error(IOError)
      expect([log, task.done?]).to eq([[:ensured], true])
      expect { task.value }.to raise_error(described_class::CancelledError, /left early/)
    end

    it "kills them on an abort, and on a timeout while it waits" do
      interrupt = Ruffian::Standard::Interrupt
      interrupt.with { parallel.with { sleeper && interrupt.call } }
      expect { Timeout.timeout(0.1) { parallel.with { sleeper } } }.to raise_error(Timeout::Error)
      expect(log).to eq(%i[ensured ensured])
    end

    it "runs later work only after success" do
      parallel.with { parallel.later { log << :later } || parallel.start { sleep(0.005) && (log << :task) } }
      expect { parallel.with { parallel.later { log << :never } || raise(IOError) } }.to raise_error(IOError)
      expect(log).to eq(%i[task later])
    end

    it "refuses a task that comes after its block" do
      snapshot = parallel.with { Ruffian.capture }
      expect { snapshot.run { parallel.start { 1 } } }.to raise_error(Ruffian::UsageError, /nothing would wait/)
    end

    it "refuses to abort across threads" do
      interrupt = Ruffian::Standard::Interrupt
      expect { interrupt.with { parallel.map([1]) { interrupt.call } } }
        .to raise_error(Ruffian::UnreachableHandlerError)
    end

    it "maps in order on a bounded number of threads" do
      items = [nil, false, [1, 2], *1..20]
      results = parallel.map(items, threads: 3) { |item| sleep(0.001) && [item, Thread.current] }
      expect([results.map(&:first), results.map(&:last).uniq.size]).to match([items, be_between(1, 3)])
      expect(parallel.map([]) { 1 }).to eq([])
    end

    it "begins no more items after a failure" do
      expect { parallel.map(1..9, threads: 1) { |n| (log << n) && raise(IOError) } }.to raise_error(IOError)
      expect(log).to eq([1])
    end
  end

  describe Ruffian::Standard::Lock do
    let(:lock) { described_class }

    it "excludes threads by key" do
      counts = [0, 0]
      lock.with do
        parallel.map(1..12) { |n| lock.synchronize(n % 2) { counts[n % 2] = counts[n % 2].tap { Thread.pass } + 1 } }
      end
      expect(counts).to eq([6, 6])
    end

    it "attempts without waiting, and does not release what it did not take" do
      seen = lock.with do
        lock.attempt(:a) { |taken| [taken, lock.attempt(:a, &:itself), lock.locked?(:a), lock.locked?(:b)] }
      end
      expect(seen).to eq([true, false, true, false])
    end

    it "shares a table that is given, or that encloses it" do
      table = described_class::Table.new
      seen = lock.with(table) do
        lock.synchronize(:a) { [lock.with { lock.locked?(:a) }, Thread.new { table.locked?(:a) }.value] }
      end
      expect(seen).to eq([true, true])
    end

    it "releases on an error or an abort, even if a String key was changed" do
      interrupt = Ruffian::Standard::Interrupt
      key = +"a"
      lock.with do
        expect { lock.synchronize(key) { (key << "b") && raise(IOError) } }.to raise_error(IOError)
        interrupt.with { lock.synchronize("a") { interrupt.call } }
        expect(lock.locked?("a")).to be(false)
      end
    end

    it "leaves the holder alone when a waiter times out" do
      waiter = proc { Timeout.timeout(0.01) { lock.synchronize(:a) { log << :never } } }
      lock.with do
        lock.synchronize(:a) do
          expect { parallel.map([1], &waiter) }.to raise_error(Timeout::Error)
          expect([lock.locked?(:a), log]).to eq([true, []])
        end
      end
    end

    it "serves every waiter of every key, although some give up" do
      table = described_class::Table.new
      waiters = table.synchronize(0) do
        threads = Array.new(60) { |n| Thread.new { table.synchronize(0) { table.synchronize(1 + (n % 3)) { log << n } } } }
        Thread.pass until threads.all?(&:stop?)
        threads
      end
      waiters.first(10).each(&:kill)
      expect(waiters.map { _1.join(10) }).to all(be_a(Thread))
      expect(log).to include(*10...60)
    end

    it "waits for another fiber under a fiber scheduler", :slow do
      expect(ruby_output(<<~RUBY)).to eq("[0, 0, 1, 1]\n")
        require "async"
        lock = Ruffian::Standard::Lock
        table = lock::Table.new
        log = []
        Async do |task|
          2.times { |n| task.async { lock.with(table) { lock.synchronize(:a) { (log << n) && sleep(0.01) && (log << n) } } } }
        end
        p log
      RUBY
    end

    it "reports waiting for oneself, even from a handler's fiber" do
      again = -> { Ruffian::Standard::DelimCtrl.reset { lock.synchronize(:a) { 1 } } }
      expect { lock.with { lock.synchronize(:a, &again) } }.to raise_error(described_class::DeadlockError, /holds.*:a/)
    end
  end
end
