# frozen_string_literal: true

module Ruffian
  module Standard
    # Call with a one-shot continuation: a way out of a block from any depth.
    module Call1cc
      class << self
        # Yields a lambda that unwinds the block and makes `run` return the lambda's argument.
        def run
          raise Faults.missing_block(:run) unless block_given?

          escape = Effect.new(name: "Call1cc")
          k = ->(*values) { leave(escape, values.size > 1 ? values : values.first) }
          Ruffian.handler.rescue(escape) { |_, value| value }.run { yield k }
        end

        # Ruff's documentation wraps `run` in this. Each `run` delimits itself, so it only yields.
        def context
          raise Faults.missing_block(:context) unless block_given?

          yield
        end

        private

        def leave(escape, value)
          return escape.perform(value) if escape.handled?

          raise UnreachableHandlerError, "this continuation's Call1cc.run has returned, or is on another thread or " \
                                         "fiber; call it inside that block, or use DelimCtrl to resume later"
        end
      end
    end
  end
end
