# frozen_string_literal: true

require_relative "../internal/testing"
require_relative "assertion"

module Ruffian
  module Minitest
    # Methods of tests.
    module Assertions
      # Passes if the block performs the effect or a descendant, and does not handle it itself.
      # Returns the arguments of each perform that counts.
      def assert_performs(effect, message = nil, **options, &block)
        assertion = Assertion.new(effect, **options).run(block || raise(Faults.missing_block(:assert_performs)))
        assert(assertion.satisfied?, message(message, "") { assertion.message("to") })
        assertion.arguments
      end

      def refute_performs(effect, message = nil, **options, &block)
        assertion = Assertion.new(effect, **options).run(block || raise(Faults.missing_block(:refute_performs)))
        assert(!assertion.satisfied?, message(message, "") { assertion.message("not to") })
      end

      # As `handler.run`, but the test fails if the handler does not let the block finish.
      def with_effect_handler(handler, &)
        raise Faults.missing_block(:with_effect_handler) unless block_given?

        supervision = Testing::Supervision.new(handler)
        return supervision.value if supervision.run(&)

        flunk("the handler #{supervision.complaint("block")}, or expect it with assert_performs")
      end
    end
  end
end
