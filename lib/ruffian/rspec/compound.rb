# frozen_string_literal: true

module Ruffian
  module RSpec
    # What the matchers need of RSpec's `and` and `or`. It extends each compound that begins with one of them.
    module Compound
      EVALUATOR = ::RSpec::Matchers::BuiltIn::Compound::NestedEvaluator
      FILE = EVALUATOR.instance_method(:initialize).source_location.first.dup.freeze

      # Gives a matcher's compounds this module.
      module Forming
        def and(matcher) = super.extend(Compound)
        alias & and

        def or(matcher) = super.extend(Compound)
        alias | or
      end
      include Forming

      # The block that was given to `expect`. A compound hands its outer matcher one of its own.
      def self.subject_of(block)
        block = block.binding.receiver.instance_variable_get(:@actual) while block.source_location&.first == FILE
        block
      end

      # RSpec would drop the block, and with it any failure.
      def matches?(actual)
        return super unless block_given?

        raise UsageError, "a do block after a compound belongs to none of its matchers; give it to one, in braces"
      end
    end
    private_constant :Compound
  end
end
