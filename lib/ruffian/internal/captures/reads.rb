# frozen_string_literal: true

module Ruffian
  class Captures
    # What the bytecode of one block literal reads from outside it, and what it does that matters here.
    class Reads
      REMEMBERED = 4096
      private_constant :REMEMBERED

      # Nil for a block with no bytecode.
      def self.of(block)
        return unless (sequence = RubyVM::InstructionSequence.of(block))

        known = Ractor.current[:ruffian_reads] ||= {}.compare_by_identity
        known[sequence] || begin
          known.clear if known.size >= REMEMBERED
          known[sequence] = new(Native.while_listing { sequence.disasm }.scrub.gsub(/^[ |]*\d+ /, ""), block)
        end
      end

      def initialize(listing, block)
        names = listing.scan(/^get(?:local|blockparam)\w* +([[:word:]]+)@/).flatten.map(&:to_sym)
        @locals = names & (scope_of(block)&.local_variables || [])
        @attributes = attributes_in(listing)
        @path = block.source_location.first
        @constants = constants_in(listing)
        @jumps = listing.match?(/^throw +[12]\b/)
        # A block that has no name cannot be looked at.
        @yields = listing.match?(/^(?:invokeblock|invokesuper|getblockparam\w* +[^[:word:] ])/)
        @sends = listing.scan(/mid:([^,]+),/).flatten.tally
        @calls = calls_beyond?(names.count(block.parameters.dig(0, 1)))
      end

      # A file is loaded once, so after a no the stack is not read again.
      def waits_for_load? = @path &&= (@path if Load.in_the_way?(@path, requires?, @constants))

      def variables? = !(@locals.empty? && @attributes.empty?)
      def jumps? = @jumps
      def yields? = @yields
      def forks? = @sends.key?("fork")
      def appends? = @sends.key?("<<")

      # Whether it may send `call` to anything but its first parameter.
      def calls? = @calls

      # Yields each name and what it holds now. A block that calls may get at one through its `self`.
      def each_variable(block)
        return to_enum(:each_variable, block) unless block_given?
        return unless (scope = scope_of(block))

        @locals.each { |name| yield name, scope.local_variable_get(name) }
        @attributes.each { |name| yield name, Builtin.call(Kernel, :instance_variable_get, scope.receiver, name) }
        yield :self, scope.receiver if calls?
      end

      private

      def requires? = count("require", "require_relative").positive?
      def constants_in(listing) = listing.scan(/^opt_getconstant_path +<ic:\d+ (.+?)>/).join("::").split("::")
      def attributes_in(listing) = listing.scan(/^getinstancevariable +:(@[[:word:]]+)/).flatten.uniq.map(&:to_sym)
      def calls_beyond?(reads_of_k) = count("call", "yield") > [reads_of_k - count("[]", "raise"), 0].max
      def count(*methods) = methods.sum { |method| @sends.fetch(method, 0) }

      # A Proc that Ractors share has none, and captures nothing that could jump.
      def scope_of(block)
        block.binding
      rescue ArgumentError
        nil
      end
    end
  end
end
