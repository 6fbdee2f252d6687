# frozen_string_literal: true

RSpec.describe "A lock" do
  include_context "with effects"

  let(:monitor) { Monitor.new }

  def free_elsewhere?(lock = monitor) = Thread.new { lock.try_enter.tap { |entered| lock.exit if entered } }.value

  ClauseKinds::KINDS.each do |kind|
    context "when the clause is #{kind}" do
      it "is held by the body and the clause if the caller has it", :gc do
        inside = -> { monitor.synchronize { [monitor.mon_owned?, monitor.mon_check_owner, free_elsewhere?] } }
        seen = monitor.synchronize { resuming(kind, ask) { inside.call }.run { [ask.perform, inside.call] } }
        expect([seen, free_elsewhere?]).to eq [[[true, nil, false]] * 2, true]
      end

      it "is held by the clause if the body has it" do
        expect(resuming(kind, ask) { monitor.synchronize { free_elsewhere? } }.run { monitor.synchronize { ask.perform } }).to be false
        expect(free_elsewhere?).to be true
      end

      it "counts each enter and exit" do
        monitor.synchronize do
          resuming(kind, ask) { monitor.try_enter && monitor.exit }.run do
            monitor.enter
            ask.perform
            monitor.exit
          end
          expect(free_elsewhere?).to be false
        end
        expect(free_elsewhere?).to be true
      end

      it "can be taken by a clause, and released after the run", :fiberless do
        mutex = Mutex.new
        resuming(kind, ask) { monitor.enter || mutex.lock }.run { ask.perform }
        expect([free_elsewhere?, monitor.exit, free_elsewhere?, mutex.unlock.locked?]).to eq [false, nil, true, false]
      end

      it "lets a clause wait on a ConditionVariable with the caller's Mutex" do
        mutex = Mutex.new
        condition = ConditionVariable.new
        mutex.synchronize do
          signal = Thread.new(log) { |seen| mutex.synchronize { (seen << :signalled) && condition.signal } }
          resuming(kind, ask) { condition.wait(mutex) while log.empty? }.run { ask.perform }
          expect([signal.join && log, mutex.owned?]).to eq [[:signalled], true]
        end
      end

      it "waits for another thread as usual" do
        gate = Queue.new
        holder = Thread.new(monitor) { |lock| lock.synchronize { (gate << 1) && sleep(0.02) && (log << :released) } }
        gate.pop
        resuming(kind, ask) { monitor.synchronize { log << :entered } }.run { ask.perform }
        expect([holder.join && log]).to eq [%i[released entered]]
      end

      it "can wait on a condition" do
        condition = monitor.new_cond
        monitor.synchronize do
          signal = Thread.new(monitor) { |lock| lock.synchronize { (log << :signalled) && condition.signal } }
          resuming(kind, ask) { monitor.synchronize { condition.wait_until { log.any? } } }.run { ask.perform }
          signal.join
        end
        expect([log, free_elsewhere?]).to eq [[:signalled], true]
      end

      it "raises for a Mutex that the caller has, and never hangs" do
        mutex = Mutex.new
        handler = resuming(kind, ask) { (log << mutex.owned?) && mutex.synchronize { nil } }
        expect { mutex.synchronize { handler.run { ask.perform } } }.to raise_error(ThreadError, /deadlock/)
        expect { mutex.synchronize { resuming(kind, ask) { 1 }.run { ask.perform && mutex.lock } } }.to raise_error(ThreadError, /deadlock/)
        expect(log).to eq [true]
      end
    end
  end

  it "is held by the body while a clause has it around k" do
    locking = Ruffian.handler.around(ask) { |k| monitor.synchronize { k[] } }
    expect(locking.run { ask.perform || monitor.synchronize { free_elsewhere? } }).to be false
    expect(free_elsewhere?).to be true
  end

  it "stays held by a clause after the body's own block has ended", :fiberless do
    locking = Ruffian.handler.around(ask) { |k| monitor.synchronize { k[] } }
    expect(locking.run { monitor.synchronize { ask.perform } || free_elsewhere? }).to be false
    expect(free_elsewhere?).to be true
  end

  it "is entered in earnest by a body that borrowed it, and is resumed after the lender let go" do
    k = monitor.synchronize { suspending(ask).run { monitor.synchronize { ask.perform || free_elsewhere? } } }
    expect([free_elsewhere?, k.call, free_elsewhere?]).to eq [true, false, true]
  end

  [Monitor, Mutex].each do |kind|
    it "raises for a #{kind} that a parked body has" do
      lock = kind.new
      k = suspending(ask).run { lock.synchronize { ask.perform } }
      expect { lock.synchronize { nil } }.to raise_error(ThreadError, /deadlock/)
      expect([k[1], lock.synchronize { 2 }]).to eq [1, 2]
    end
  end

  it "waits for another thread's Mutex that a body here has had" do
    lock = Mutex.new
    in_a_body_fiber { lock.lock.unlock && lock.synchronize { nil } }
    waiter = Thread.current
    other = Thread.new { lock.synchronize { Thread.pass until log.any? && waiter.stop? } }
    Thread.pass until lock.locked?
    expect(log.push(:waiting) && lock.synchronize { other.join && 1 }).to eq 1
  end

  ["Mutex.new.synchronize(&wait)", "Mutex.new.lock.then(&wait)", "Mutex.new.tap(&:try_lock).then(&wait)",
   "Monitor.new.synchronize(&wait)", "Monitor.new.tap(&:enter).then(&wait)",
   "Ruffian.handler.around(Other) { |k| Monitor.new.synchronize { k[] } }.run { Other.perform || wait.call }"].each do |source|
    it "can be dropped with a body that is in `#{source}`, and so can the body", :slow do
      expect(ruby_output(<<~RUBY).to_i).to be < 500
        Pause, Other = Array.new(2) { Ruffian::Effect.new }
        handler = Ruffian.handler.suspend(Pause) { |k| k }
        wait = proc { Pause.perform }
        random = Random.new(1)
        Thread.new do
          6_000.times { handler.run { #{source} } && random.rand(40).times { "x" * random.rand(2000) } }
          3.times { GC.start }
          puts Ruffian.const_get(:Native).live_fibers
        end.join
      RUBY
    end
  end

  it "is not lent to an unrelated fiber" do
    expect(monitor.synchronize { in_a_body_fiber { Fiber.new { monitor.try_enter }.resume } }).to be false
  end
end
