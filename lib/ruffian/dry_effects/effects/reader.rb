# frozen_string_literal: true

module Ruffian
  module DryEffects
    # A value that a caller provides.
    module Reader
      # `Undefined` is on the left, where `==` is the VM's own.
      READ = <<~RUBY.lines(chomp: true).join("; ").freeze
        value = SLOT.get { UNSET }
        return value unless UNSET == value
        return yield if block_given?
        UNSET == DEFAULT ? VARIABLE.unset : DEFAULT
      RUBY

      HANDLERS = Registry.new do |(variable, name)|
        Mixin.new(variable.eff.read) do |mixin|
          mixin.compile(name, "value, &block", "SLOT.with(value, &block)", SLOT: variable.reader)
        end
      end

      def self.operations(scope, as: scope, default: Undefined, writer: false)
        variable = Variable[scope]
        Mixin.new(writer ? variable.eff : variable.eff.read) do |mixin|
          mixin.compile(as, "", READ, SLOT: variable.reader, VARIABLE: variable, UNSET: Undefined, DEFAULT: default)
          mixin.compile(:"#{as}=", "value", "SLOT.put(value); value", SLOT: variable.state) if writer
        end
      end

      def self.handler(scope, as: :"with_#{scope}", type: nil, **)
        variable = Variable[scope]
        return HANDLERS[[variable, as]] unless type

        Mixin.new(variable.eff.read) do |mixin|
          mixin.define_method(as) { |value, &body| variable.reader.with(variable.check(value, type), &body) }
        end
      end
    end
  end
end
