# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Random numbers that a caller can seed or replace.
    module Random
      EFFECT = Effect.new(name: "Random")

      class << self
        def operations
          Mixin.new(EFFECT) { |mixin| mixin.define_method(:rand) { |limit = nil| Calls.perform(EFFECT, limit) } }
        end

        def handler(as: :with_random, **)
          Mixin.new(EFFECT) { |mixin| mixin.define_method(as) { |source = NONE, &body| Random.run(source, &body) } }
        end

        def run(source, &)
          fractions = fractions_from(source)
          Ruffian.handler.serve(EFFECT) { |limit| scale(fractions.call, range_for(limit)) }.run(&)
        end

        private

        # A generator is given the last fraction, once there is one.
        def fractions_from(source)
          return (source.key?(:seed) ? ::Random.new(source[:seed]) : ::Random).method(:rand) if source.is_a?(Hash)
          return ::Random.method(:rand) if Undefined.equal?(source)

          Calls.check("the generator", source, :call)
          last = nil
          -> { last = source.call(*last) % 1 }
        end

        def range_for(limit)
          return limit if limit.is_a?(Range)
          return 0.0...1.0 unless limit

          limit >= 1 ? 0...limit.floor : 0.0...limit.to_f
        end

        # It rounds as dry-effects does, so that a seed gives the numbers that it gave there.
        def scale(fraction, range)
          offset = fraction * (range.end - range.begin)
          return range.begin + offset unless range.begin.is_a?(Integer)

          number = range.begin + offset.round
          range.exclude_end? && number.eql?(range.end) ? range.begin : number
        end
      end
    end
  end
end
