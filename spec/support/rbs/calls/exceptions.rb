# frozen_string_literal: true

Ruffian.filter_parameters += [:pin, "card.number", /\Aiban\z/, ->(_key, _value) {}]

Ruffian::Effect.new.then { |effect| [effect, 1].grep(effect) }

bad, worse = Ruffian.define_effects(Module.new, :Bad, :Worse) { |number| number }
[bad, Ruffian.instance { 1 }, Ruffian::Effect.new(bad) { 2 }].each { |effect| effect.perform(1) }

restarting = Ruffian.handler.suspend(bad, worse) { |k| k.restart(k.restarts.first, 1) }
others = Ruffian.handler.around(worse) { |k| k[1] }.serve(bad) { |number| number }
[restarting, restarting.merge(others)].product([bad, worse]) do |handler, effect|
  handler.run { Ruffian.restartable(use: ->(value) { value }) { effect.perform(1) } }
end

Ruffian.strict = Ruffian.strict.itself

Ruffian.handler.answer(bad) { 1 }.run { Ruffian.inherit { Fiber.new { bad.perform }.resume } }
