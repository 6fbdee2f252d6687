# frozen_string_literal: true

calculus = Ruffian::Calculus
ask = Ruffian::Effect.new

calculus.eval("(1, [true])", order: :right_to_left, file: "pair.meff", max_steps: 100)
Ruffian.handler.answer(ask) { 1 }.run { calculus.eval("effect Ask : int -> int\nAsk 2", effects: { "Ask" => ask }) }
calculus.eval("1 + 2", engine: :machine)
calculus.steps("1 + 2", &:number)
calculus.check("1 + 2")

calculus.steps("1 + 2 * 3", skip_calls: true).each do |step|
  %i[number program rule redex result to_h to_s inspect].each { |query| step.public_send(query) }
  step in { number: 0 }
end

begin
  calculus.eval("1 / 0", file: "ratio.meff")
rescue Ruffian::Calculus::Error => e
  [e, calculus::Error.new].product(%i[kind file line column]) { |error, query| error.public_send(query) }
end
