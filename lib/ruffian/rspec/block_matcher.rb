# frozen_string_literal: true

require_relative "../internal/testing"
require_relative "compound"

module Ruffian
  module RSpec
    # RSpec's protocol for a matcher of blocks. A subclass gives `description`, and the private
    # `new_judge` and `aborts?`.
    class BlockMatcher
      include ::RSpec::Matchers::Composable
      include Compound::Forming

      REMEDY = ".resuming_with(value) or .aborting"
      private_constant :REMEDY

      def initialize(&check)
        @checks = [*check]
      end

      # A `do` block after `to` or `not_to` arrives here.
      def matches?(block, &check) = watch(block, check) && @judge.satisfied?

      def does_not_match?(block, &check) = watch(block, check) && !@judge.satisfied?

      def failure_message = message("to")

      def failure_message_when_negated = message("not to")

      def supports_block_expectations? = true

      def supports_value_expectations? = false

      # So that in a compound, the matcher that ends the block is the inner one.
      def expects_call_stack_jump? = aborts?

      private

      def watch(block, check)
        @watch = nil
        return false unless block in Proc

        @judge = new_judge
        @watch = Testing::Watch.new(@judge, subject: Compound.subject_of(block), remedy: REMEDY,
                                            checks: [*@checks, *check])
        @watch.run(block)
        true
      end

      def message(verb)
        return @watch.message(verb, description, @judge.outcome) if @watch

        "expected a block #{verb} #{description}, but was given no block; write expect { ... }"
      end
    end
    private_constant :BlockMatcher
  end
end
