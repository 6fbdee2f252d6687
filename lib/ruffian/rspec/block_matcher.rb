# frozen_string_literal: true

require_relative "watch"

module Ruffian
  module RSpec
    # RSpec's protocol for a matcher of blocks. A subclass gives `description`, and the private
    # `effects`, `reset`, `judge`, `satisfied?` and `outcome`.
    class BlockMatcher
      include ::RSpec::Matchers::Composable

      def matches?(block) = watch(block) && satisfied?

      def does_not_match?(block) = watch(block) && !satisfied?

      def failure_message = message("to")

      def failure_message_when_negated = message("not to")

      def supports_block_expectations? = true

      def supports_value_expectations? = false

      # So that in a compound, the matcher that ends the block is the inner one.
      def expects_call_stack_jump? = aborts?

      private

      def watch(block)
        @watch = nil
        return false unless block in Proc

        reset
        @watch = Watch.new(effects) { |effect, arguments| judge(effect, arguments) }
        @watch.run(block)
        true
      end

      def message(verb)
        return "expected a block #{verb} #{description}, but was given no block; write expect { ... }" unless @watch

        "expected the block #{verb} #{description}, but #{outcome}.\n#{@watch.account}"
      end
    end
    private_constant :BlockMatcher
  end
end
