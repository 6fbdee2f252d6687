# frozen_string_literal: true

module Ruffian
  class Captures
    # What the bytecode of one block or method reads and sends.
    class Listing
      REMEMBERED = 4096
      private_constant :REMEMBERED

      # Nil for code with no bytecode.
      def self.of(code)
        return unless (sequence = RubyVM::InstructionSequence.of(code))

        known = Ractor.current[self::STORE] ||= {}.compare_by_identity
        known[sequence] || begin
          known.clear if known.size >= REMEMBERED
          known[sequence] = new(Native.while_listing { sequence.disasm }.scrub.gsub(/^[ |]*\d+ /, ""), code)
        end
      end

      def initialize(text, code)
        @path = code.source_location&.first
        @constants = constants_in(text)
        @attributes = text.scan(/^getinstancevariable +:(@[[:word:]]+)/).flatten.uniq.map(&:to_sym)
        @sends = text.scan(/mid:([^,]+),/).flatten.tally
      end

      # A file is loaded once, so after a no the stack is not read again.
      def waits_for_load? = @path &&= (@path if Load.in_the_way?(@path, requires?, @constants))

      def appends? = @sends.key?("<<")

      private

      def each_attribute(receiver)
        @attributes.each { |name| yield name, Builtin.call(Kernel, :instance_variable_get, receiver, name) }
      end

      def requires? = count("require", "require_relative").positive?
      def constants_in(listing) = listing.scan(/^opt_getconstant_path +<ic:\d+ (.+?)>/).join("::").split("::")
      def count(*methods) = methods.sum { |method| @sends.fetch(method, 0) }
    end
  end
end
