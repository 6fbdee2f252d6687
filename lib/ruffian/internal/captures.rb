# frozen_string_literal: true

module Ruffian
  # Looks at what a clause's variables hold. A `break` or a `return` in a block that the clause calls
  # works only on that block's own fiber, so such a clause cannot move to another.
  class Captures
    Reads = Struct.new(:locals, :instance_variables, :jumps, :yields, :forks) # rubocop:disable Lint/StructNewOverride
    LOCAL = /^[ |]*\d+ getlocal\w* +([[:word:]]+)@/
    INSTANCE_VARIABLE = /^[ |]*\d+ getinstancevariable +:(@[[:word:]]+)/
    JUMP = /^[ |]*\d+ throw +[12]\b/
    # A block that has no name cannot be looked at.
    YIELD = /^[ |]*\d+ (?:invokeblock|invokesuper|getblockparam\w* +[^[:word:] ])/
    BLOCK_PARAMETER = /^[ |]*\d+ getblockparam\w* +([[:word:]]+)@/
    REMEMBERED = 4096
    private_constant :Reads, :LOCAL, :INSTANCE_VARIABLE, :JUMP, :YIELD, :BLOCK_PARAMETER, :REMEMBERED

    class << self
      # Why the block must stay on the fiber that called `run`, or nil.
      def tie(block)
        reads = reads_of(block)
        return unless reads
        return "yields" if reads.yields
        return "forks" if reads.forks
        return if reads.locals.empty? && reads.instance_variables.empty?

        name = new.jumping_variable(block, reads)
        "can call #{name}, which may break or return" if name
      end

      # Nil for a block with no bytecode.
      def reads_of(block)
        return unless (sequence = RubyVM::InstructionSequence.of(block))

        known = Ractor.current[:ruffian_reads] ||= {}.compare_by_identity
        known[sequence] || begin
          known.clear if known.size >= REMEMBERED
          known[sequence] = read(Native.while_listing { sequence.disasm }.scrub, block)
        end
      end

      private

      def read(listing, block)
        scope = block.binding
        names = (listing.scan(LOCAL) | listing.scan(BLOCK_PARAMETER)).flatten.map(&:to_sym)
        Reads.new(names & scope.local_variables, listing.scan(INSTANCE_VARIABLE).flatten.uniq.map(&:to_sym),
                  JUMP.match?(listing), YIELD.match?(listing), listing.include?("mid:fork,"))
      rescue ArgumentError
        # A Proc that Ractors share has no binding, and captures nothing that could jump.
        Reads.new([], [], false, false, false)
      end
    end

    def jumping_variable(block, reads)
      scope = block.binding
      reads.locals.find { |name| jumps?(scope.local_variable_get(name)) } ||
        reads.instance_variables.find { |name| jumps?(Builtin.call(Kernel, :instance_variable_get, scope.receiver, name)) }
    rescue ArgumentError
      nil
    end

    private

    def jumps?(value)
      case value
      when Enumerator::Yielder then true
      when Proc then first_sight?(value) && proc_jumps?(value)
      end
    end

    def first_sight?(block)
      @seen ||= {}.compare_by_identity
      !@seen.key?(block) && (@seen[block] = true)
    end

    # Ruby's own `first` and `take` pass a block with no bytecode, which breaks.
    def proc_jumps?(block)
      reads = self.class.reads_of(block)
      return !block.lambda? unless reads

      (reads.jumps && !block.lambda?) || reads.yields || !jumping_variable(block, reads).nil?
    end
  end
  private_constant :Captures
end
