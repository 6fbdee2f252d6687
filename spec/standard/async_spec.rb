# frozen_string_literal: true

require "ruffian/standard"
require "timeout"

RSpec.describe Ruffian::Standard::Async do
  let(:tasks) { described_class }
  let(:log) { [] }

  def endless_task(name)
    tasks.async do
      loop { tasks.yield }
    ensure
      log << name
    end
  end

  it "returns the block's value, and takes a task as a callable or a block", :gc do
    expect(tasks.with { tasks.await(tasks.async(-> { 1 })) + tasks.await(tasks.async { 2 }) }).to eq(3)
  end

  it "starts a task at once, takes turns, and finishes tasks that nobody awaits" do
    tasks.with do
      tasks.async { 3.times { |n| (log << "a#{n}") && tasks.yield } }
      2.times { |n| (log << "main#{n}") && tasks.yield }
    end
    expect(log).to eq(%w[a0 main0 a1 main1 a2])
  end

  it "lets several tasks await one promise, before and after it is done" do
    values = tasks.with do
      shared = tasks.async { 10.times { tasks.yield } && [1, 2] }
      waiters = Array.new(3) { tasks.async { tasks.await(shared) } }
      log << shared.done? << shared.inspect
      [*waiters, shared].map { |promise| tasks.await(promise) } << shared.done?
    end
    expect(values).to eq([[1, 2], [1, 2], [1, 2], [1, 2], true])
    expect(log).to eq([false, "#<Ruffian::Standard::Async::Promise pending>"])
  end

  it "raises a task's error at each await" do
    result = tasks.with do
      failing = tasks.async { tasks.yield || raise(IOError, "lost") }
      2.times { expect { tasks.await(failing) }.to raise_error(IOError, "lost") }
      :handled
    end
    expect(result).to eq(:handled)
  end

  it "raises an error that nobody awaited, once the other tasks have finished" do
    expect { tasks.with { tasks.async { raise IOError } && (log << :finished) } }.to raise_error(IOError)
    expect(log).to eq([:finished])
  end

  it "reports a deadlock with the places of its awaits, and unwinds the tasks" do
    cycle = lambda do
      promise = tasks.async do
        tasks.yield || tasks.await(promise)
      ensure
        log << :unwound
      end
    end
    expect { tasks.with(&cycle) }.to raise_error(described_class::DeadlockError, /\(1\) awaits.*async_spec\.rb:\d+/m)
    expect(log).to eq([:unwound])
  end

  it "unwinds unfinished tasks, newest first, when the block raises" do
    expect { tasks.with { endless_task(:a) && endless_task(:b) && raise(IOError) } }.to raise_error(IOError)
    expect(log).to eq(%i[b a])
  end

  it "unwinds them when a task is aborted from outside, or throws" do
    stop = Ruffian.instance
    aborting = -> { tasks.with { endless_task(:aborted) && tasks.async { stop.perform } } }
    expect(Ruffian.handler.on(stop) { :stopped }.run(&aborting)).to eq(:stopped)
    expect(catch(:out) { tasks.with { endless_task(:thrown) && tasks.async { throw :out, 1 } } }).to eq(1)
    expect(log).to eq(%i[aborted thrown])
  end

  it "unwinds them on a timeout outside, but treats one inside a task as its error" do
    expect { Timeout.timeout(0.05) { tasks.with { endless_task(:a) && tasks.async { sleep } } } }
      .to raise_error(Timeout::Error)
    expect(log).to eq([:a])
    tasks.with do
      slow = tasks.async { Timeout.timeout(0.01) { sleep } }
      expect { tasks.await(slow) }.to raise_error(Timeout::Error)
    end
  end

  it "unwinds every task wherever an interrupt lands among their yields" do
    unwound = (1..30).map do |calls|
      log.clear
      interrupter = TracePoint.new(:c_return) { raise Interrupt if (calls -= 1).zero? }
      tasks.with { endless_task(:a) && endless_task(:b) && interrupter.enable }
    rescue Interrupt
      interrupter.disable && log.sort
    end
    expect(unwound).to all eq %i[a b]
  end

  it "lets an ensure yield while it is unwound, but not start a task" do
    body = lambda do
      tasks.async do
        loop { tasks.yield }
      ensure
        tasks.yield || (log << :cleaned)
        tasks.async { log << :never }
      end
      raise IOError
    end
    expect { tasks.with(&body) }.to raise_error(Ruffian::UsageError, /can start no more/)
    expect(log).to eq([:cleaned])
  end

  it "keeps each task's own handlers" do
    state = Ruffian::Standard::State
    values = tasks.with do
      Array.new(3) { |n| tasks.async { state.with_init(n) { tasks.yield || state.get } } }.map { |t| tasks.await(t) }
    end
    expect(values).to eq([0, 1, 2])
  end

  it "refuses what is not a task, or not one of its promises" do
    tasks.with do
      outer = tasks.async { 3.times { tasks.yield } }
      expect { tasks.with { tasks.await(outer) } }.to raise_error(Ruffian::UsageError, /another Async\.with/)
      expect { tasks.await(1) }.to raise_error(Ruffian::UsageError, /1 is not a promise/)
      expect { tasks.async(1) }.to raise_error(Ruffian::UsageError, /respond to call/)
    end
  end

  it "runs 10,000 tasks at once and a million yields in constant stack", :slow do
    fibers = native.live_fibers
    scheduler = Fiber.current
    total = tasks.with do
      gate = tasks.async { tasks.yield until log.size == 10_000 }
      promises = Array.new(10_000) do
        log << scheduler.backtrace.size
        tasks.async { tasks.await(gate) || 100.times { tasks.yield } }
      end
      promises.sum { |promise| tasks.await(promise) }
    end
    expect(total).to eq(1_000_000)
    expect(log.max - log.min).to be < 5
    expect(native.live_fibers).to be <= fibers
  end

  it "starts tasks from tasks 5,000 deep", :slow do
    chain = ->(n) { n.zero? ? 0 : 1 + tasks.await(tasks.async { chain.call(n - 1) }) }
    expect(tasks.with { chain.call(5000) }).to eq(5000)
  end
end
