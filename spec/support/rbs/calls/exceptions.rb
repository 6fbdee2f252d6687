# frozen_string_literal: true

Ruffian.filter_parameters += [:pin, "card.number", /\Aiban\z/, ->(_key, _value) {}]

Ruffian::Effect.new.then { |effect| [effect, 1].grep(effect) }
