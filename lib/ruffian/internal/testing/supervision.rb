# frozen_string_literal: true

require_relative "../glimpse"

module Ruffian
  module Testing
    # One test under a handler. If the handler leaves it suspended, this unwinds it, so that its teardown
    # runs before the next test begins.
    class Supervision
      # What the handler's `run` gave.
      attr_reader :value

      def initialize(handler)
        raise Faults.not_a_handler(handler) unless handler in Handler | Snapshot

        @handler = (handler in Handler) ? noting_continuations(handler) : handler
        @latest = @value = @description = nil
      end

      # Whether the block reached its end. If the test's framework rescues an `Unwind`, the block raises it again.
      def run
        finished = false
        @value = @handler.run { yield.tap { finished = true } }
        @description = Glimpse.of(@value) unless finished
        finished
      ensure
        # A teardown may perform, and be suspended in its turn.
        @latest.discard while @latest&.resumable?
      end

      def complaint(noun) = "ended this #{noun} early, with #{@description}; resume the effect"

      private

      def noting_continuations(handler)
        escaping = handler.send(:clause_descriptions).select { |_, kind| kind == :escaping }
        escaping.inject(escaping.empty? ? handler : handler.dup) do |copy, (effect, _, _, clause)|
          copy.suspend(effect) do |k, *arguments, **keywords, &block|
            clause.call(@latest = k, *arguments, **keywords, &block)
          end
        end
      end
    end
  end
end
