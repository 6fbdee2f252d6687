# frozen_string_literal: true

module Ruffian
  module DryEffects
    # A flag, with which a block runs both ways.
    module Cmp
      SCOPES = Registry.new { |name| Calls.reading("Cmp(#{name.inspect})") }

      def self.operations(name)
        eff, slot = SCOPES[name]
        Mixin.new(eff) { |mixin| mixin.define_method(:"#{name}?") { slot.get } }
      end

      def self.handler(name, as: :with_cmp, **)
        eff, slot = SCOPES[name]
        Mixin.new(eff) do |mixin|
          mixin.define_method(as) do |flag = Undefined, &body|
            Undefined.equal?(flag) ? [slot.with(false, &body), slot.with(true, &body)] : slot.with(flag, &body)
          end
        end
      end
    end
  end
end
