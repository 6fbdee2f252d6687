# frozen_string_literal: true

RSpec.describe "A run with a fiber", :slow do
  include_context "with effects"

  it "keeps its handlers past a collection, whether or not another fiber has been made" do
    look = -> { GC.start || ask.perform }
    seen = resuming(:scoped, ask) { 1 }.run { in_a_body_fiber { [look.call, in_a_body_fiber(&look), look.call] } }
    parked = Enumerator.new { |out| Ruffian.handler.answer(ask) { 1 }.run { in_a_body_fiber { 2.times { out << look.call } } } }
    expect([seen, parked.next, in_a_body_fiber { 2 }, parked.next]).to eq [[1, 1, 1], 1, 2, 1]
  end

  it "takes nothing over from the run before it, of whatever kind and however that ended" do
    endings = [-> { 1 }, -> { raise KeyError }, -> { throw :out }, -> { failure.perform }]
    runs = [->(work) { in_a_body_fiber(&work) }, ->(work) { resuming(:scoped, ask, &work).run { ask.perform } }]
    turns = runs.product(endings).repeated_permutation(2).flat_map(&:itself)
    seen = turns.map do |run, ending|
      work = -> { (log << Fiber.current << Thread.current[:ruffian_mark]) && (Thread.current[:ruffian_mark] = 1) && ending.call }
      Thread.current[:ruffian_mark] = nil
      catch(:out) { aborting(:rescue, failure) { :aborted }.run { run.call(work) } } rescue :raised # rubocop:disable Style/RescueModifier
    end
    fibers, marks = log.each_slice(2).to_a.transpose
    expect(seen).to eq(turns.map { |_, ending| [1, :raised, nil, :aborted][endings.index(ending)] })
    expect([marks.uniq, (fibers - [Fiber.current]).tally.values.uniq]).to eq [[nil], [1]]
  ensure
    Thread.current[:ruffian_mark] = nil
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
