# frozen_string_literal: true

RSpec.describe Ruffian::Handler do
  include_context "with effects"

  it "runs a body with no clauses, however it was made" do
    handlers = [Ruffian.handler, described_class.new, described_class.allocate, Class.new(described_class).new]
    expect(handlers.map { |handler| handler.run { 1 } }).to all(eq(1))
  end

  it "shows each clause's kind, and why it needs a fiber" do
    handler = described_class.new.on(ask) { |k| k[] }.on(failure) { |k| k[] + 1 }.on(arithmetic) { |k| k }
    site = "#{__FILE__}:#{__LINE__ - 1}"
    expect(handler.inspect).to eq("#<Ruffian::Handler Ask: in place, Failure: scoped (goes on after resuming, #{site}), " \
                                  "Arithmetic: escaping (stores, returns or passes k, #{site})>")
  end

  it "is independent of its copy", :gc do
    original = described_class.new.answer(ask) { :original }
    copy = original.dup.answer(failure) { :copy }
    original.answer(ask) { :changed }
    expect(copy.run { [ask.perform, failure.perform] }).to eq(%i[original copy])
    expect(original.run { [ask.perform, failure.handled?] }).to eq([:changed, false])
  end

  it "needs no fiber once its escaping clause has been replaced", :fiberless do
    handler = suspending(ask).answer(failure) { 1 }
    expect([handler.run { Fiber.current }, handler.answer(ask) { 1 }.run { Fiber.current }].map { _1.equal?(Fiber.current) })
      .to eq [false, true]
  end

  it "refuses to merge a continuation" do
    k = suspending(ask).run { ask.perform }
    expect { described_class.new.merge(k) }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Handler/)
  end

  it "runs but does not change when frozen" do
    handler = described_class.new.answer(ask) { 1 }.freeze
    %i[on answer rescue].each { |method| expect { handler.public_send(method, ask) { 2 } }.to raise_error(FrozenError) }
    expect { handler.to { 2 } }.to raise_error(FrozenError)
    expect([handler.run { ask.perform }, handler.clone.run { ask.perform }]).to eq([1, 1])
  end

  it "names a missing block" do
    { on: [ask], answer: [ask], rescue: [ask], to: [], run: [] }.each do |method, arguments|
      expect { described_class.new.public_send(method, *arguments) }
        .to raise_error(Ruffian::UsageError, "#{method} needs a block")
    end
  end

  it "names a wrong argument" do
    expect { described_class.new.on(KeyError) { 1 } }.to raise_error(ArgumentError, /Ruffian::Effect, got KeyError/)
    expect { described_class.new.on { 1 } }.to raise_error(ArgumentError, /given 0, expected 1/)
    expect { described_class.new.send(:initialize_copy, ask) }.to raise_error(Ruffian::UsageError, /Ruffian::Handler/)
  end

  it "serves many threads at once" do
    handlers = ClauseKinds::KINDS.map { |kind| resuming(kind, ask) { |n| Thread.pass || n } }
    effect = ask
    threads = Array.new(8) { |n| Thread.new { handlers[n % 4].run { Array.new(100) { effect.perform(n) }.uniq } } }
    expect(threads.map(&:value)).to eq(Array.new(8) { |n| [n] })
  end

  it "is Ruff's, under Ruff's require paths", :slow do
    script = '%w[ruff ruff/effect ruff/handler ruff/objects ruff/version].each { require _1 }
              p [Ruff::Handler, Ruff.instance.class, Ruff::VERSION == Ruffian::VERSION]'
    expect(ruby_process("-w", "-e", script)).to have_attributes(out: "[Ruffian::Handler, Ruffian::Effect, true]\n", err: "")
  end
end
