# frozen_string_literal: true

# The suite of an application that has installed the gem. `rake package` runs it outside the checkout.
require "ruff"
require "ruff/standard"
require "ruffian/rspec"

Failure = Ruffian::Effect.new
OutOfStock = Ruffian::Effect.new(Failure)

RSpec.describe "An application with the installed gem" do
  it "has loaded the installed extension" do
    expect($LOADED_FEATURES.grep(/ruffian_ext/)).to contain_exactly(start_with(File.realpath(ENV.fetch("GEM_HOME"))))
  end

  it "handles effects in place and in a fiber" do
    clauses = [proc { |k| k[1] }, proc { |k| k[1] + 1 }]
    expect(clauses.map { |clause| Ruff.handler.on(Failure, &clause).run { OutOfStock.perform } }).to eq([1, 2])
  end

  it "has the matchers" do
    expect { OutOfStock.perform("tea") }.to perform_effect(Failure).with("tea")
  end

  it "has the standard library and MiniEff" do
    source = File.read(File.join(__dir__, "answer.meff"))
    expect(Ruff::Standard::State.with_init(Ruffian::Calculus.eval(source)) { Ruff::Standard::State.get }).to eq(42)
  end
end
