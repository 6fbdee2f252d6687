# frozen_string_literal: true

RSpec.describe "Selecting a clause" do
  include_context "with effects"

  it "gives an effect to a clause for any ancestor", :gc do
    expect(Ruffian.handler.on(failure) { |k| k.effect }.run { zero_division.perform }).to be(zero_division)
  end

  it "does not give a parent to a clause for its child" do
    handler = Ruffian.handler.answer(arithmetic) { 1 }
    expect { handler.run { failure.perform } }.to raise_error(Ruffian::UnhandledEffectError)
  end

  it "takes the least clause, whatever the order of `on`" do
    [failure, arithmetic, zero_division].permutation do |effects|
      handler = effects.inject(Ruffian.handler) { |built, effect| built.on(effect) { |k| k[effect] } }
      expect(handler.run { effects.map(&:perform) }).to eq(effects)
    end
  end

  it "prefers a near coarse clause to a far exact one" do
    inner = Ruffian.handler.answer(failure) { :near }
    expect(Ruffian.handler.answer(zero_division) { :far }.run { inner.run { zero_division.perform } }).to eq(:near)
  end

  it "lets a second clause for an effect replace the first, and its need for a fiber", :fiberless do
    handler = Ruffian.handler.on(ask) { |k| k }.answer(ask) { 2 }
    expect(fiber_switches { log << handler.run { ask.perform } }).to eq(0)
    expect(log).to eq([2])
  end

  it "keeps a run to the clauses that it began with", :gc do
    handler = Ruffian.handler.answer(ask) { :old }
    result = handler.run do
      handler.answer(ask) { :new }.to { |value| [value] }
      [ask.perform, handler.run { ask.perform }, ask.perform]
    end
    expect(result).to eq([:old, [:new], :old])
  end

  it "finds each of many clauses, and a far ancestor" do
    chain = 1000.times.inject([failure]) { |effects, _| effects << Ruffian::Effect.new(effects.last) }
    handler = chain.each_slice(10).inject(Ruffian.handler) { |built, (effect)| built.answer(effect) { effect } }
    expect(handler.run { chain.map(&:perform) }).to eq(chain.each_index.map { |index| chain[index / 10 * 10] })
  end

  it "says whether an effect is handled" do
    handler = Ruffian.handler.on(arithmetic) { |k| k[[arithmetic.handled?]] }
    expect(handler.run { [failure.handled?, zero_division.handled?, arithmetic.perform] }).to eq([false, true, [false]])
    expect(arithmetic).not_to be_handled
  end

  describe "with no handler" do
    it "raises at the perform, naming the effect, its ancestors and the handlers present" do
      error = Ruffian.handler.answer(ask) { 1 }.run do
        zero_division.perform(7)
      rescue Ruffian::UnhandledEffectError => e
        e
      end
      expect(error.message).to include("ZeroDivision < Arithmetic < Failure", "Ask: in place")
      expect(error).to have_attributes(effect: zero_division, arguments: [7]).and be_a(FiberError).and be_a(Ruffian::Error)
      expect(error.backtrace.first).to start_with("#{__FILE__}:#{__LINE__ - 6}:")
    end

    it "says when no handler is present" do
      expect { ask.perform }.to raise_error(Ruffian::UnhandledEffectError, /Ask.*No handler is present/)
    end

    it "abridges a long list of handlers" do
      nest = ->(depth) { depth.zero? ? failure.perform : Ruffian.handler.answer(ask) { 1 }.run { nest[depth - 1] } }
      expect { nest[25] }.to raise_error(Ruffian::UnhandledEffectError, /\(15 more\)/)
    end
  end
end
