# frozen_string_literal: true

require_relative "captures/listing"
require_relative "captures/helper"
require_relative "captures/load"
require_relative "captures/reads"

module Ruffian
  # Looks at what a clause's variables hold. A `break` or a `return` in a block that the clause calls
  # works only on that block's own fiber, so such a clause cannot move to another.
  class Captures
    # How many parts of one object are looked at.
    PARTS = 32
    private_constant :PARTS

    class << self
      # Why the block must stay on the fiber that called `run`, or nil.
      def tie(block)
        reads = Reads.of(block)
        return unless reads
        return "yields" if reads.yields?
        return "forks" if reads.forks?

        name = new.jumping_variable(block, reads) if reads.variables? || reads.calls?
        name ? calling(name) : tie_of_helpers(block, reads)
      end

      # Whether it must for a run that starts here.
      def tied_now?(block) = !tie(block).nil? || waits_for_load?(block, Reads.of(block))

      # Whether that can change from one run to the next.
      def unsettled?(block)
        reads = Reads.of(block)
        return false unless reads

        reads.calls? || waits_for_load?(block, reads) || helpers_unsettled?(block, reads) ||
          (reads.appends? && reads.each_variable(block).any? { |_, value| nil.equal?(value) })
      end

      # Whether Integer's operators are Ruby's own in the block. One that Ractors share has no binding to ask.
      def plain_arithmetic?(block)
        %i[+ - *].all? { |operator| Native.builtin?(0, operator) } &&
          block.binding.eval("::Module.used_modules.empty?", __FILE__, __LINE__)
      rescue ArgumentError
        false
      end

      private

      def calling(name) = "can call a block in #{name}, which may break or return"

      def waits_for_load?(block, reads)
        reads.each_helper(block) { |helper, _| return true if helper.waits_for_load? }
        reads.waits_for_load?
      end

      def tie_of_helpers(block, reads)
        reads.each_helper(block) do |helper, receiver|
          return "forks" if helper.forks?

          helper.each_target(receiver) { |name, value| return calling(name) if new.jumps?(value) }
        end
        nil
      end

      def helpers_unsettled?(block, reads)
        reads.each_helper(block) do |helper, receiver|
          helper.each_target(receiver) { |_, value| return true if helper.calls? || nil.equal?(value) }
        end
        false
      end
    end

    def jumping_variable(block, reads)
      reads.each_variable(block) do |name, value|
        return name if jumps?(value) || (reads.calls? && parts(value).any? { |part| jumps?(part) })
      end
      nil
    end

    def jumps?(value)
      case value
      when Enumerator::Yielder then true
      when Proc then first_sight?(value) && proc_jumps?(value)
      end
    end

    private

    def parts(value)
      case value
      when Hash then value.size > PARTS ? [] : value.values
      when Array, Struct then value.size > PARTS ? [] : value.to_a
      when Kernel then (value in Module | Proc) ? [] : fields(value)
      else []
      end
    end

    def fields(object) = object.instance_variables.first(PARTS).map { |name| object.instance_variable_get(name) }

    def first_sight?(block)
      @seen ||= {}.compare_by_identity
      !@seen.key?(block) && (@seen[block] = true)
    end

    # Ruby's own `first` and `take` pass a block with no bytecode, which breaks.
    def proc_jumps?(block)
      reads = Reads.of(block)
      return !block.lambda? unless reads

      (reads.jumps? && !block.lambda?) || reads.yields? || !jumping_variable(block, reads).nil?
    end
  end
  private_constant :Captures
end
