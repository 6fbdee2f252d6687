# frozen_string_literal: true

require "stringio"
require "timeout"

RSpec.describe "Ruffian.trace" do
  let(:failure) { Ruffian::Effect.new(name: "Failure") }
  let(:missing) { Ruffian::Effect.new(failure, name: "Missing") }
  let(:log) { Ruffian::Effect.new(name: "Log") }
  let(:logger) { Ruffian.handler.answer(log) { nil } }

  def outline(trace) = trace.map { |event| "#{"  " * event.depth}#{event.kind}" }

  def trace_of(&) = Ruffian.trace { Ruffian.handler.on(failure, &).run { missing.perform } }

  describe "its events" do
    it "give a perform's arguments, clause, reason, handlers and position", :gc do
      line = __LINE__ + 1
      handler = Ruffian.handler.on(failure) { |k| k[1] }
      trace = Ruffian.trace { handler.run { logger.run { missing.perform("a", id: 2) } } }
      perform, resume, *returns = trace.events

      expect(perform).to be_frozen.and have_attributes(
        kind: :perform, effect: missing, arguments: ['"a"', "{:id=>2}"], match: :ancestor, passed_count: 1,
        clause: having_attributes(effect: failure, kind: :in_place), passed: [having_attributes(effects: [log])],
        handler: having_attributes(source_location: [__FILE__, line]), source_location: [__FILE__, line + 1]
      )
      expect(resume.to_h).to include(kind: :resume, effect: missing, value: "1", source_location: [__FILE__, line])
      expect(returns.map { |event| [event.kind, event.handler.effects] }).to eq [[:return, [log]], [:return, [failure]]]
      expect(trace.value).to eq 1
    end

    it "can be matched as patterns" do
      trace = Ruffian.trace { logger.run { log.perform } }
      expect(trace.count { |event| event in { kind: :perform, match: :exact } }).to eq 1
    end

    it "tell how each clause ended" do
      expect(trace_of { :gone }.events.last).to have_attributes(kind: :abort, value: ":gone")
      expect(trace_of { |k| [k.discard] }.events.last).to have_attributes(kind: :discard, value: nil)
      expect(outline(Ruffian.trace { Ruffian.handler.rescue(log) { 1 }.run { log.perform } }))
        .to eq ["perform", "  rescue"]
    end

    it "end with the block, though a continuation or a snapshot outlives it" do
      escaped = trace_of { |k| k }
      captured = Ruffian.trace { logger.run { Ruffian.capture } }

      expect { escaped.value.call || captured.value.run { log.perform } }
        .not_to(change { escaped.count + captured.count })
    end

    it "go to each of several nested traces" do
      outer = Ruffian.trace { logger.run { log.perform || Ruffian.trace { log.perform } } }
      expect([outer.count, outer.value.count]).to eq [5, 2]
    end
  end

  describe "its account" do
    it "indents what happens in a clause under its perform" do
      trace = Ruffian.trace do
        logger.run do
          Ruffian.handler.on(failure) { |k| [k[log.perform("oops")]] }.run { logger.run { missing.perform } }
        end
      end
      expect(trace.to_s.gsub(/ at \S*trace_spec\.rb:\d+$/, " @")).to eq <<~TEXT.chomp
        perform Missing() @
          passes the handler of Log @
          takes the clause for Failure, its closest ancestor with one (scoped: goes on after resuming) @
          perform Log("oops") @
            takes its own clause (in place) @
            resume Log with nil @
          resume Missing with nil @
        return nil from the body of the handler of Log @
        return nil from the body of the handler of Failure @
        return [nil] from the body of the handler of Log @
      TEXT
    end

    it "does not drift after clauses that throw or keep their continuation" do
      trace = Ruffian.trace do
        3.times { catch(:out) { Ruffian.handler.answer(log) { throw :out }.run { log.perform } } }
        3.times { Ruffian.handler.on(log) { |k| k }.run { log.perform } }
      end
      expect(outline(trace)).to eq (["perform", "  abort"] * 3) + (["perform"] * 3)
    end

    it "shows a clause that an outer handler's abort unwinds" do
      trace = Ruffian.trace do
        Ruffian.handler.on(failure) { 1 }.run { Ruffian.handler.answer(log) { missing.perform }.run { log.perform } }
      end
      expect(outline(trace)).to eq ["perform", "  perform", "    abort", "  unwind"]
    end

    it "says when nothing happened" do
      expect(Ruffian.trace { 1 }.to_s).to eq "(no events)"
    end
  end

  describe "when the block does not return" do
    let(:trace) { Ruffian::Trace.new }

    it "lets an exception out untouched, and prints first" do
      output = StringIO.new
      expect { Ruffian.trace(to: output) { logger.run { missing.perform } } }
        .to raise_error(Ruffian::UnhandledEffectError)
      expect(output.string.lines).to match [
        /^perform Missing\(\)/, /^  passes the handler of Log/, "  finds no handler\n", /^leave the trace by raising/
      ]
    end

    it "tells a raise at the perform from a clause's own exception" do
      [proc { |k| k.raise(KeyError) }, proc { raise KeyError }].each do |clause|
        expect { trace.record { Ruffian.handler.on(log, &clause).run { log.perform } } }.to raise_error(KeyError)
      end
      expect(outline(trace)).to eq ["perform", "  raise", "exception", "perform", "  fail", "exception"]
    end

    it "lets an abort and a throw through" do
      expect(Ruffian.handler.on(log) { :aborted }.run { trace.record { log.perform } }).to eq :aborted
      expect(catch(:out) { trace.record { throw :out, :thrown } }).to eq :thrown
      expect(outline(trace)).to eq ["perform", "  abort"]
    end
  end

  describe "with threads" do
    it "hears those that carry its snapshot, and numbers them" do
      trace = Ruffian.trace do
        Ruffian.handler.answer(log) { Thread.pass }.run do
          snapshot = Ruffian.capture
          Array.new(3) { Thread.new { snapshot.run { 20.times { log.perform } } } }.each(&:join)
        end
      end
      threads = trace.group_by(&:thread_id).values.map { |events| outline(events) }

      expect(threads).to eq(([["perform", "  resume"] * 20] * 3) + [["return"]])
      expect(trace.to_s).to start_with("[thread 1] perform Log()").and include("\n[thread 4] return")
    end

    it "does not hear others" do
      expect(Ruffian.trace { Thread.new { logger.run { log.perform } }.join }.events).to be_empty
    end
  end

  describe "its memory" do
    it "holds the latest events only" do
      trace = Ruffian.trace(limit: 3) { logger.run { 100.times { |n| log.perform(n) } } }

      expect(trace).to have_attributes(count: 3, dropped: 198, first: having_attributes(arguments: ["99"]))
      expect(trace.to_s).to start_with "(earlier events dropped: 198)\n"
    end

    it "holds no argument, answer or handler" do
      payload = Class.new
      trace = Thread.new do
        Ruffian.trace do
          100.times { payload.new.then { |kept| Ruffian.handler.answer(log) { kept }.run { log.perform(kept) } } }
        end
      end.value
      GC.start

      expect(trace.count).to eq 300
      expect(ObjectSpace.each_object(payload).count).to be < 20
    end

    it "abridges long values, many arguments and many handlers" do
      nest = ->(n) { n.zero? ? log.perform("x" * 100_000, *1..30) : Ruffian.handler.run { nest[n - 1] } }
      perform = Ruffian.trace { logger.run { nest[25] } }.first

      expect(perform.arguments).to eq ["\"#{"x" * 76}...", *"1".."9", "(21 more)"]
      expect(perform).to have_attributes(passed: having_attributes(size: 10), passed_count: 25)
      expect(perform.to_s).to include "passes a handler of no effects\n  passes 15 more\n"
    end
  end

  describe "describing a value" do
    def inspecting(&) = stub_const("Odd", Class.new { define_method(:inspect, &) }).new

    def described(value) = Ruffian.trace { logger.run { log.perform(value) } }.first.arguments.first

    it "shows it as it was then" do
      list = [1, { a: "b" }]
      expect(Ruffian.trace { logger.run { log.perform(list) || list.clear } }.first.arguments).to eq ['[1, {:a=>"b"}]']
    end

    it "falls back on the class if inspect fails" do
      [proc { raise "no" }, proc { raise NotImplementedError }, proc { inspect }, proc { 42 }].each do |inspect|
        expect(described([inspecting(&inspect)])).to eq "[#<Odd>]"
      end
      expect(described(BasicObject.new)).to eq "#<BasicObject>"
    end

    it "keeps to one valid line" do
      expect(described(inspecting { "a\nb\xFF" })).to eq "a\\nb\uFFFD"
      expect(described(inspecting { "é".encode("UTF-16LE") })).to eq "é"
      expect(described([].tap { |list| list << list })).to eq "#{"[" * 77}..."
    end

    it "runs no clause for an effect that inspect performs" do
      effect = failure
      odd = inspecting { effect.perform }
      trace = Ruffian.trace { Ruffian.handler.on(failure) { :abort }.run { logger.run { log.perform(odd) || :done } } }

      expect(trace.value).to eq :done
      expect(trace.select(&:effect).map(&:arguments)).to eq [["#<Odd>"], []]
    end

    it "does not recurse if inspect runs a handler" do
      expect(described(inspecting { Ruffian.handler.run { self } })).to eq "#<Odd>"
    end

    it "lets a timeout out of inspect" do
      expect { Timeout.timeout(0.02) { described(inspecting { sleep }) } }.to raise_error(Timeout::Error)
    end
  end

  it "gives no place for a clause that has none" do
    reader = Ruffian::Standard::Reader
    expect(Ruffian.trace { reader.with(1) { reader.get } }.to_s).to include("takes its own clause (in place)\n")
  end

  it "refuses wrong arguments" do
    expect { Ruffian.trace }.to raise_error(Ruffian::UsageError, "trace needs a block")
    expect { Ruffian::Trace.new.record }.to raise_error(Ruffian::UsageError, "record needs a block")
    expect { Ruffian.trace(limit: 0) { 1 } }.to raise_error(Ruffian::UsageError, /pass 1 or more/)
    expect { Ruffian.trace(to: "log.txt") { 1 } }.to raise_error(Ruffian::UsageError, /must respond to puts/)
  end
end
