# frozen_string_literal: true

RSpec.describe "A run with a fiber", :slow do
  include_context "with effects"

  it "keeps its handlers past a collection, whether or not another fiber has been made" do
    look = -> { GC.start || ask.perform }
    seen = resuming(:scoped, ask) { 1 }.run { in_a_body_fiber { [look.call, in_a_body_fiber(&look), look.call] } }
    parked = Enumerator.new { |out| Ruffian.handler.answer(ask) { 1 }.run { in_a_body_fiber { 2.times { out << look.call } } } }
    expect([seen, parked.next, in_a_body_fiber { 2 }, parked.next]).to eq [[1, 1, 1], 1, 2, 1]
  end

  # A new fiber copies its maker's trap and trace state for life, so it must serve no later run.
  { "a trap" => "trap(:USR1) { work.call }; Process.kill(:USR1, $$); sleep 0.01 until done",
    "a finalizer" => "50.times { ObjectSpace.define_finalizer(Object.new, proc { work.call }) }; GC.start until done",
    "a TracePoint" => "TracePoint.new(:c_call) { work.call }.enable { 1.itself }" }.each do |place, source|
    it "leaves later runs as they were, though it was in #{place}" do
      expect(ruby_output(<<~RUBY)).to eq "[1, :stopped, true]\n"
        require "timeout"
        handler = Ruffian.handler.suspend(Ruffian::Effect.new) { |k| k }
        done = traced = false
        work = proc { done = handler.run { true } }
        #{source}
        handler.run { TracePoint.new(:c_call) { traced = true }.enable { 1.itself } }
        stopped = begin; Timeout.timeout(0.05) { handler.run { sleep 2 } }; rescue Timeout::Error; :stopped; end
        p [handler.run { Mutex.new.synchronize { 1 } }, stopped, traced]
      RUBY
    end
  end
end
