# frozen_string_literal: true

require "ruffian/calculus"
require "timeout"

RSpec.shared_context "with MiniEff" do
  let(:ask) { Ruffian::Effect.new(name: "Ask") }
  let(:endless) { "let rec spin n = spin n in spin 0" }

  def calculus = Ruffian::Calculus

  # Evaluates `body` with the operation `Ask` given to the Ruby effect `ask`.
  def asking(body, signature = "unit -> int", **options)
    source = "effect Ask : #{signature}\n#{body}"
    calculus.eval(source, effects: { "Ask" => ask }, **options)
  end

  def answering(value, &) = Ruffian.handler.answer(ask) { value }.run(&)

  # The continuation of a program that waits for an answer.
  def suspended(body = "Ask () + 2") = Ruffian.handler.on(ask) { |k| k }.run { asking(body) }

  def fail_with(kind, message = //, **place)
    raise_error(Ruffian::Calculus::Error, message) { |error| expect(error).to have_attributes(kind:, **place) }
  end

  # How many more native computations are alive after the block than before it.
  def left_alive
    live = -> { native::MiniEff.live_runs + native::MiniEff.live_steppers }
    GC.start
    was_disabled = GC.disable
    before = live.call
    yield
    live.call - before
  ensure
    GC.enable unless was_disabled
  end
end
