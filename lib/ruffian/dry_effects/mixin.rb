# frozen_string_literal: true

module Ruffian
  module DryEffects
    # What `Dry::Effects.State(...)`, `Dry::Effects::Handler.State(...)` and their like return.
    class Mixin < Module
      PLAIN_NAME = /\A[a-z_][a-zA-Z0-9_]*[?!=]?\z/

      # The effect behind the methods, or a Struct of them, for Ruffian's handlers and matchers.
      attr_reader :eff

      def initialize(eff)
        @eff = eff
        super(&nil)
        yield self
        freeze
      end

      # Defines a method from source, which is quicker to call than a block but slow to make, so callers
      # keep the mixin. The constants stay in another module, where they cannot hide those of a class.
      def compile(name, parameters, body, **constants)
        label = PLAIN_NAME.match?(name) ? name : :operation
        home = Module.new
        constants.each { |constant, value| home.const_set(constant, value) }
        home.module_eval <<~RUBY, __FILE__, __LINE__ + 1
          def #{label}(#{parameters}) # def with_user(value, &block)
            #{body}                   #   SLOT.with(value, &block)
          end                         # end
        RUBY
        define_method(name, home.instance_method(label))
      end
    end
  end
end
