# frozen_string_literal: true

module Ruffian
  class Captures
    # What the bytecode of one block literal reads from outside it, and what it does that matters here.
    class Reads < Listing
      STORE = :ruffian_reads

      def initialize(listing, block)
        super
        names = listing.scan(/^get(?:local|blockparam)\w* +([[:word:]]+)@/).flatten.map(&:to_sym)
        @locals = names & (scope_of(block)&.local_variables || [])
        @jumps = listing.match?(/^throw +[12]\b/)
        # A block that has no name cannot be looked at.
        @yields = listing.match?(/^(?:invokeblock|invokesuper|getblockparam\w* +[^[:word:] ])/)
        @helpers = helpers_in(listing)
        @calls = calls_beyond?(names.count(block.parameters.dig(0, 1)))
      end

      def variables? = !(@locals.empty? && @attributes.empty?)
      def jumps? = @jumps
      def yields? = @yields
      def forks? = @sends.key?("fork")

      # Whether it may send `call` to anything but its first parameter.
      def calls? = @calls

      # Yields each name and what it holds now. A block that calls may get at one through its `self`.
      def each_variable(block, &)
        return to_enum(:each_variable, block) unless block_given?
        return unless (scope = scope_of(block))

        @locals.each { |name| yield name, scope.local_variable_get(name) }
        each_attribute(scope.receiver, &)
        yield :self, scope.receiver if calls?
      end

      # Yields each `Helper` that it calls, and the receiver.
      def each_helper(block)
        return if @helpers.empty? || !(scope = scope_of(block))

        helpers_of(scope.receiver).each { |helper| yield helper, scope.receiver }
      end

      private

      # They are remembered for one class, by a number that does not keep it from being unloaded.
      def helpers_of(receiver)
        owner = Native.class_of_methods(receiver)
        found = @found
        found = @found = [owner.__id__, Helper.among(owner, @helpers)] unless found&.first == owner.__id__
        found.last
      end

      def helpers_in(listing) = listing.scan(/mid:([^,]+), argc:[^>]*FCALL/).flatten.uniq.map(&:to_sym)
      def calls_beyond?(reads_of_k) = count("call", "yield") > [reads_of_k - count("[]", "raise"), 0].max

      # A Proc that Ractors share has none, and captures nothing that could jump.
      def scope_of(block)
        block.binding
      rescue ArgumentError
        nil
      end
    end
  end
end
