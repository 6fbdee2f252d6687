# frozen_string_literal: true

module Ruffian
  module DryEffects
    # An early exit with a value.
    module Interrupt
      SCOPES = Exit.scopes(Effect.new(Exit::ANY, name: "Interrupt"))

      HANDLERS = Registry.new do |(scope, name)|
        way_out = SCOPES[scope]
        Mixin.new(way_out.eff) do |mixin|
          mixin.compile(name, "&block", "SLOT.with(nil, &block); rescue Dry::Effects::Halt => e; EXIT.halted(e)",
                        SLOT: way_out.slot, EXIT: way_out)
        end
      end

      def self.operations(scope = :default)
        eff, slot = *SCOPES[scope]
        Mixin.new(eff) { |mixin| mixin.compile(scope, "payload = nil", "SLOT.abort(payload)", SLOT: slot) }
      end

      def self.handler(scope = :default, as: :with_interrupt, **) = HANDLERS[[scope, as]]
    end
  end
end
