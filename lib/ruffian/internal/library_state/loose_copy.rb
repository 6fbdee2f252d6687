# frozen_string_literal: true

module Ruffian
  module LibraryState
    # A `Copy` for a body that hands nothing back. It keeps no record, and so is several times cheaper.
    class LooseCopy
      attr_reader :original, :value

      class << self
        def of(original, depth) = (new(original, duplicate(original, depth)) unless original.frozen?)

        private

        def duplicate(original, depth)
          copy = original.dup
          return copy if depth == 1

          case copy
          when Hash then copy.transform_values! { |inner| part(inner, depth - 1) }
          when Struct then copy.each_pair { |name, inner| copy[name] = part(inner, depth - 1) }
          else
            copy.instance_variables.each do |name|
              copy.instance_variable_set(name, part(copy.instance_variable_get(name), depth - 1))
            end
          end
          copy
        end

        def part(inner, depth) = Copy.part?(inner, depth) && !inner.frozen? ? duplicate(inner, depth) : inner
      end

      def initialize(original, value)
        @original = original
        @value = value
      end

      def descend = @original.each { |key, inner| (part = yield key, inner) && (@value[key] = part.value) }
    end
  end
end
