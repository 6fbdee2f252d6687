# frozen_string_literal: true

module Ruffian
  module DryEffects
    # A variable that lasts for one block. Its handler returns the last value and the block's result.
    module State
      HANDLERS = Registry.new do |(variable, name)|
        Mixin.new(variable.eff) do |mixin|
          mixin.compile(name, "value = UNSET, &block", "SLOT.with_final(value, &block)",
                        SLOT: variable.state, UNSET: Undefined)
        end
      end

      def self.operations(scope, writer: true, **options) = Reader.operations(scope, writer:, **options)

      def self.handler(scope, as: :"with_#{scope}", type: nil, **)
        variable = Variable[scope]
        return HANDLERS[[variable, as]] unless type

        checking = Ruffian.handler.serve(variable.eff.write) { |value| variable.state.put(variable.check(value, type)) }
        Mixin.new(variable.eff) do |mixin|
          mixin.define_method(as) do |value = Undefined, &body|
            variable.state.with_final(variable.check(value, type)) { checking.run(&body) }
          end
        end
      end
    end
  end
end
