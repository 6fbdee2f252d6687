# frozen_string_literal: true

require_relative "mishap"

module Ruffian
  # Takes an error through `Marshal`, with as much as can go of what it refers to. A value that cannot
  # be dumped here, or loaded there, arrives as a String that describes it.
  class Portable
    DEEPEST = 32

    # Gives an error's class what `Marshal.load` calls.
    module Loading
      private

      def _load(bytes) = Portable.load_error(self, bytes)
    end

    # Loads as what a method of `Portable` makes of its arguments.
    class Recipe
      def self._load(bytes) = Portable.public_send(*Portable.load(bytes))

      def initialize(*call)
        @call = call
      end

      def _dump(_depth) = Marshal.dump(@call)
    end

    class << self
      # An error that a value refers to is dumped in the midst of this, and must know what is under way.
      def dump_error(error)
        outer = Thread.current[:ruffian_portable]
        (Thread.current[:ruffian_portable] = outer || new).dump_error(error)
      ensure
        Thread.current[:ruffian_portable] = outer
      end

      def load(bytes) = Marshal.load(bytes) # rubocop:disable Security/MarshalLoad

      def load_error(error_class, bytes)
        message, backtrace, cause, variables = load(bytes)
        error = error_class.allocate.exception(message)
        variables.each { |name, value| error.instance_variable_set(name, value) }
        give_cause(error, cause) if cause in Exception
        error.tap { error.set_backtrace(backtrace) }
      end

      def load_value(bytes, description)
        load(bytes)
      rescue Mishap
        description
      end

      def load_foreign_error(class_name, bytes, description)
        load_error(ConstantSearch.fetch(class_name), bytes)
      rescue Mishap
        description
      end

      # The effect in its constant. Failing that, a new one with its name, under its parent.
      def load_effect(constant, name, parent)
        held = constant && ConstantSearch.fetch(constant)
        (held in Effect) ? held : Effect.new(parent, name:)
      end

      private

      # Only `raise` can set a cause.
      def give_cause(error, cause)
        raise(error, cause:)
      rescue error.class
        nil
      end
    end

    def initialize
      @packed = {}.compare_by_identity
      @open = {}.compare_by_identity
    end

    def dump_error(error)
      inside(error) do
        variables = error.instance_variables.to_h { |name| [name, pack(error.instance_variable_get(name))] }
        message = String.new(Builtin.call(Exception, :to_s, error))
        Marshal.dump([message, error.backtrace, pack(error.cause), variables])
      end
    end

    private

    def inside(value)
      raise TypeError, "this value holds itself, or nests too deeply" if @open.key?(value) || @open.size >= DEEPEST

      begin
        @open[value] = true
        yield
      ensure
        @open.delete(value)
      end
    end

    def pack(value)
      return value if value in Integer | Float | Symbol | true | false | nil

      @packed[value] ||= whole(value) || in_parts(value) || Glimpse.of(value)
    end

    # A list is taken in parts, so that an item which will not load costs no other.
    def whole(value)
      return if [Array, Hash].include?(Native.class_of(value))

      Recipe.new(:load_value, Marshal.dump(value), Glimpse.of(value))
    rescue Mishap
      nil
    end

    def in_parts(value)
      case value
      when Effect then effect(value)
      when Exception then Recipe.new(:load_foreign_error, value.class.name, dump_error(value), Glimpse.of(value))
      when Array then inside(value) { value.map { |item| pack(item) } }
      when Hash then inside(value) { value.to_a.to_h { |key, item| [pack(key), pack(item)] } }
      end
    rescue Mishap
      nil
    end

    def effect(effect)
      lineage = effect.ancestors.first(DEEPEST)
      lineage.reverse.inject(nil) { |parent, one| Recipe.new(:load_effect, one.send(:constant_name), one.name, parent) }
    end
  end
  private_constant :Portable
end
