# frozen_string_literal: true

module Ruffian
  module DryEffects
    # An effect that asks for a key. A handler that lacks the key passes the question outward.
    class Lookup
      ABSENT = Class.new { def inspect = "(no handler has the key)" }.new.freeze
      # `provide` for one Hash and no options, which is most calls, without the methods in between.
      PROVIDE = <<~RUBY.lines(chomp: true).join("; ").freeze
        return TABLES.with([table]) { HANDLER.run(&block) } if Hash === table && !options
        LOOKUP.provide([LOOKUP.table(table)], overridable: (options || EMPTY)[:overridable], &block)
      RUBY

      attr_reader :eff

      # One handler serves every `provide`, and finds its tables in a slot just outside it.
      def initialize(name)
        @eff = Effect.new(name:)
        _, @tables = Calls.reading("#{name}.tables")
        @handler = Ruffian.handler.serve(@eff) { |key| find(@tables.get, key) }
      end

      def fetch(key)
        value = ask(key)
        return value unless ABSENT.equal?(value)
        return yield if block_given?

        message = "Effect #{eff} not handled: no handler here provides #{Faults.describe(key)}"
        raise Errors::UnhandledEffectError.new(eff, message)
      end

      # The first table that has a key answers for it. Those of the next handler come first if `overridable`.
      def provide(tables, overridable: false, &body)
        tables = @tables.get { [] } + tables if overridable
        @tables.with(tables) { @handler.run(&body) }
      end

      # A handler that has no table but the one that each call gives it.
      def bare_handler(name)
        Mixin.new(@eff) do |mixin|
          mixin.compile(name, "table = EMPTY, options = nil, &block", PROVIDE,
                        TABLES: @tables, HANDLER: @handler, LOOKUP: self, EMPTY: NONE)
        end
      end

      def table(value) = value.is_a?(Hash) ? value : Calls.check("what #{eff} is given", value, :key?, :[])

      private

      def ask(key) = @eff.handled? ? @eff.perform(key) : ABSENT

      def find(tables, key)
        index = tables.index { |table| table.key?(key) }
        index ? tables[index][key] : ask(key)
      end
    end
  end
end
