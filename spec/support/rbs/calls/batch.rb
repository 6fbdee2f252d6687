# frozen_string_literal: true

doubles = Ruffian::Standard::Batch.loader { |keys| keys.to_h { |key| [key, key * 2] } }
doubles.inspect
Ruffian::Standard::Batch.map(1..3, window: 2) { |number| doubles.load(number) }
