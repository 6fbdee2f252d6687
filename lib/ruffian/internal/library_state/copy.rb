# frozen_string_literal: true

module Ruffian
  module LibraryState
    # A body's copy of one object, which can write the body's changes into the original.
    #
    # It writes in place, because the caller's open blocks hold the original and will undo their own
    # changes there. It writes only what the body changed, because a clause may have changed the rest.
    class Copy
      # What `TaggedLogging` derives from its tags. After a merge, neither side's is right.
      DERIVED = :@tags_string

      attr_reader :original, :value

      # Copies `depth` levels. The last of several is copied only where it is a collection, so the
      # application's own objects stay shared.
      def self.of(original, depth)
        return if original.frozen?

        copy = new(original, original.dup)
        copy.descend { |_, inner| of(inner, depth - 1) if part?(inner, depth - 1) } if depth > 1
        copy
      end

      def self.part?(inner, depth) = depth > 1 || (inner in Hash | Array)

      def initialize(original, value)
        @original = original
        @value = value
        @before = sequence? ? original.dup : fields(original)
        @parts = nil
      end

      # The block gives the Copy of a field, or nil to share it.
      def descend
        @before.each do |key, inner|
          next unless (part = yield key, inner)

          (@parts ||= {})[key] = part
          write(@value, key, part.value)
        end
      end

      def hand_back
        return if @original.frozen? || !@value.instance_of?(@original.class)

        sequence? ? merge_sequence : merge_fields
      end

      private

      def sequence? = !(@original in Hash) && @original.respond_to?(:replace)

      def fields(object)
        case object
        when Hash then object.dup
        when Struct then object.to_h
        else object.instance_variables.to_h { |name| [name, object.instance_variable_get(name)] }
        end
      end

      def write(object, key, value)
        return object[key] = value if object in Hash | Struct

        object.instance_variable_set(key, key == DERIVED ? nil : value)
      end

      # An Array is a stack, and what a clause has pushed stays on top.
      def merge_sequence
        return if @value == @before

        (@original in Array) ? @original[0, @before.size] = @value : @original.replace(@value)
      end

      def merge_fields
        after = fields(@value)
        after.each { |key, inner| merge_field(key, inner) }
        @before.each_key { |key| remove(key) unless after.key?(key) }
      end

      def merge_field(key, inner)
        part = @parts&.[](key)
        return part.hand_back if part&.value.equal?(inner) && part

        write(@original, key, inner) unless @before.key?(key) && @before[key].equal?(inner)
      end

      def remove(key) = (@original in Hash) ? @original.delete(key) : write(@original, key, nil)
    end
  end
end
