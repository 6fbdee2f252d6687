# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Starts a block again, a limited number of times.
    module Retry
      ANY = Effect.new(Exit::ANY, name: "Retry")
      SCOPES = Exit.scopes(ANY)

      def self.operations
        Mixin.new(ANY) { |mixin| mixin.define_method(:repeat) { |scope| SCOPES[scope].slot.abort(nil) } }
      end

      def self.handler(scope, as: :with_retry, **)
        way_out = SCOPES[scope]
        Mixin.new(way_out.eff) { |mixin| mixin.define_method(as) { |limit, &body| Retry.run(way_out, limit, &body) } }
      end

      # Returns nil if the last attempt also asks for another.
      def self.run(way_out, limit, &)
        1.step(last_attempt(limit)) do
          repeated, result = way_out.slot.with(nil, &)
          return result unless repeated
        rescue Dry::Effects::Halt => e
          way_out.halted(e)
        end
        nil
      end

      # Nil stands for no limit.
      def self.last_attempt(limit)
        case limit
        when Integer then limit unless limit.negative?
        when nil, Float::INFINITY then nil
        else raise UsageError, "the number of attempts must be an Integer or nil, not #{Faults.describe(limit)}"
        end
      end
    end
  end
end
