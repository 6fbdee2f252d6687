# frozen_string_literal: true

module Ruffian
  module DryEffects
    # One scope of Reader and State. A Reader takes only reads, so a write passes it to reach a State.
    class Variable
      Effects = Struct.new(:read, :write)
      # The parent of every scope's `read`, by which a `Stack` finds the values to copy.
      ANY_READ = Effect.new(name: "State.read")
      SCOPES = Registry.new { |scope| new(scope) }

      def self.[](scope) = SCOPES[scope]

      attr_reader :eff, :reader, :state

      def initialize(scope)
        @scope = scope
        name = "State(#{scope.inspect})"
        @eff = Effects.new(Effect.new(ANY_READ, name: "#{name}.read"), Effect.new(name: "#{name}.write")).freeze
        @reader = Calls.slot(read: @eff.read)
        @state = Calls.slot(**@eff.to_h)
      end

      def check(value, type)
        case value
        when type then value
        else raise Errors::InvalidValueError.new(value, @scope)
        end
      end

      # Raises for a read that found no value.
      def unset
        if @eff.read.handled?
          raise Errors::UndefinedStateError,
                "+#{@scope}+ is not defined; assign it, give its handler a first value, or read it with a fallback"
        end

        raise Errors::MissingStateError.new(@eff.read, "Value of +#{@scope}+ is not set; read it inside its handler")
      end
    end
  end
end
