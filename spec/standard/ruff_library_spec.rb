# frozen_string_literal: true

require "ruff/standard"

RSpec.describe "the shape of Ruff's standard library" do
  %w[async call1cc current_time defer delim_ctrl measure_time state util].each do |file|
    it "loads from ruff/standard/#{file} alone, without warnings", :slow do
      result = ruby_process("-w", "-rruff/standard/#{file}", "-e", "p Ruff::Standard::State.with_init(1) { 2 }")
      expect(result).to have_attributes(out: "2\n", err: "")
    end
  end

  it "loads on first use", :slow do
    expect(ruby_output("p Ruffian::Standard::Defer.with { 1 }", "-w")).to eq("1\n")
  end

  it "lets a handler written for Ruff reimplement State, even inside the standard one" do
    state = Ruff::Standard::State::Instance.new
    cell = 1
    handler = Ruff.handler.on(state.eff.get) { |k| k[cell] }.on(state.eff.modify) { |k, fn| k[cell = fn[cell]] }
    outer = state.with_init(:outer) do
      handler.run { [state.put(state.get + 1), state.modify { |n| n * 10 }] }
      state.get
    end
    expect([cell, outer]).to eq([20, :outer])
  end

  it "gives each module the effects of its own methods" do
    clock = Ruff::Standard::CurrentTime
    expect(Ruff.handler.on(clock.eff) { |k| k[:noon] }.run { clock.get }).to eq(:noon)
    expect(Ruff::Standard::Async.eff.to_h.transform_values(&:name))
      .to eq(async: "Async.async", yield: "Async.yield", await: "Async.await")
  end

  it "lets an Instance be subclassed" do
    counter = Class.new(Ruff::Standard::State::Instance) { def tick = put(get + 1) }.new
    expect(counter.with_init(0) { [counter.tick, counter.get] }).to eq([nil, 1])
  end

  it "names the missing block in a FiberError" do
    expect { Ruff::Standard::State.get }.to raise_error(FiberError, /no handler for State\.get.*block of State\.with/)
  end
end
