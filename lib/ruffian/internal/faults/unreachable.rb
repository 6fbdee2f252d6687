# frozen_string_literal: true

module Ruffian
  module Faults
    # The ways in which a handler can be out of reach.
    module Unreachable
      def captured(effect)
        unreachable(effect, "is in a snapshot from Ruffian.capture, where it can answer but not abort or suspend",
                    "handle the effect inside the snapshot's block")
      end

      def beyond_enumerator(effect)
        unreachable(effect, "must suspend the body, but is outside the Enumerator#next that performed it",
                    "iterate with each, or resume as the clause's last act")
      end

      def beyond_clause(effect)
        unreachable(effect, "must suspend the code of an `around` clause, together with the body that it has resumed",
                    "use `suspend` in place of that `around`, or run this handler outside it")
      end

      def beyond_inherit(effect)
        unreachable(effect, "goes on after resuming or keeps k, which it cannot do for a fiber that inherited it",
                    "resume as the clause's last act, or run the handler inside that fiber")
      end

      def clause_busy(effect)
        unreachable(effect, "cannot run until another clause for the same code has resumed", "perform it afterwards")
      end

      def resumed_elsewhere(effect)
        unreachable(effect, "is scoped, so k works only on the clause's own fiber", "use `suspend` to resume elsewhere")
      end

      def beyond_fork(effect)
        unreachable(effect, "must suspend a fiber that did not survive the fork", "run a new handler in the child")
      end

      def handler_ended(effect)
        unreachable(effect, "belongs to a run that is no longer waiting for this code", "perform it inside the run")
      end

      def body_ended_in_fork
        UnreachableHandlerError.new(
          "a handler's body ended in a forked child, but the fiber that called run did not survive the fork; " \
          "give fork a block, or exit before the body ends"
        )
      end

      private

      def unreachable(effect, cause, remedy)
        UnreachableHandlerError.new("the clause for #{effect.name} #{cause}; #{remedy}")
      end
    end
  end
end
