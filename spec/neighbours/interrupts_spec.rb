# frozen_string_literal: true

require "timeout"

RSpec.describe "Timeout, Thread#kill and Thread#raise" do
  include_context "with effects"

  def guarded(label)
    yield
  ensure
    log << label
  end

  # Runs a handler that sleeps in the body or in the clause, and logs each ensure.
  def sleeper(kind, place)
    handler = resuming(kind, ask) { guarded(:clause) { sleep if place == :clause } }
    handler.run { guarded(:body) { in_a_body_fiber { guarded(:inner) { ask.perform || sleep } } } }
  ensure
    log << ask.handled?
  end

  def asleep_in_thread(&)
    Thread.new(&).tap do |thread|
      thread.report_on_exception = false
      Thread.pass until thread.stop?
    end
  end

  before { [ask, log] }

  ClauseKinds::KINDS.product(%i[body clause]).each do |kind, place|
    context "when in the #{place}, with #{kind} clauses" do
      it "times out, runs every ensure and removes the handler" do
        expect { Timeout.timeout(0.05) { sleeper(kind, place) } }.to raise_error(Timeout::Error)
        expect(log).to eq([:clause, :inner, :body, false])
      end

      it "is killed, runs every ensure and removes the handler" do
        expect(asleep_in_thread { sleeper(kind, place) }.kill.value).to be_nil
        expect(log).to eq([:clause, :inner, :body, false])
      end
    end
  end

  %i[answer in_place scoped].product(%i[body clause]).each do |kind, place|
    it "takes Thread#raise in the #{place}, with #{kind} clauses" do
      thread = asleep_in_thread { sleeper(kind, place) }
      thread.raise(KeyError)
      expect { thread.join }.to raise_error(KeyError)
      expect(log).to eq([:clause, :inner, :body, false])
    end
  end

  ClauseKinds::KINDS.each do |kind|
    it "gives Timeout::Error for a timeout that is inside the body of a slow #{kind} clause" do
      expect { resuming(kind, ask) { sleep }.run { Timeout.timeout(0.05) { ask.perform } } }.to raise_error(Timeout::Error)
    end
  end

  it "runs every ensure, wherever an interrupt lands in a busy run", :slow do
    random = Random.new(1)
    200.times do |round|
      depth = [0]
      thread = Thread.new { busy(depth) }
      thread.report_on_exception = false
      sleep(random.rand / 2000) until depth.first == 2
      round.even? ? thread.kill : thread.raise(KeyError)
      thread.join rescue nil # rubocop:disable Style/RescueModifier
      expect(depth).to eq([0])
    end
  end

  def busy(depth)
    counted = lambda do |&block|
      depth[0] += 1
      block.call
    ensure
      depth[0] -= 1
    end
    outer = Ruffian.handler.on(ask) { |k, n| Thread.pass || n ? k[] : k[].itself }
    outer.run { counted.call { in_a_body_fiber { counted.call { loop { ask.perform(1) } } } } }
  end
end
