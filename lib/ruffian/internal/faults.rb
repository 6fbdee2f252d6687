# frozen_string_literal: true

require_relative "faults/unreachable"
require_relative "glimpse"
require_relative "unhandled"

module Ruffian
  # Words the errors that the extension raises. Each names the cause and the remedy.
  module Faults
    extend Unreachable

    class << self
      def unhandled(...) = Unhandled.new(...).error

      def already_resumed(effect)
        AlreadyResumedError.new(
          "the continuation of #{effect.name} has already been resumed or discarded; " \
          "it is one-shot, so ask k.resumable? first"
        )
      end

      def expired(effect)
        ExpiredContinuationError.new(
          "this continuation#{" of #{effect.name}" if effect} has expired: its clause ran in place, where k can only " \
          "resume as the last act; to keep k, store it by its own name and not through a binding"
        )
      end

      def resumed_out_of_turn(effect)
        ExpiredContinuationError.new(
          "the clause for #{effect.name} ran in place, but went on after resuming through a binding; " \
          "call k by its own name"
        )
      end

      def wrong_thread(effect)
        WrongThreadError.new(
          "the continuation of #{effect.name} belongs to another thread; resume it there, where it is still resumable"
        )
      end

      def jump_lost
        LocalJumpError.new("a clause's return cannot reach its method from the fiber that resumed the body")
      end

      def endless_wait(lock)
        ThreadError.new("deadlock; this #{lock.class} is held by a fiber of the same thread that cannot go on while " \
                        "this one waits; release it before the perform that suspends or calls this code")
      end

      def strict(description)
        clause = Clause.send(:new, *description)
        UsageError.new("this clause can keep k, which Ruffian.strict forbids for `on`: #{clause}. " \
                       "Write `around` if k is done with when the clause ends, or `suspend` if it must outlive it")
      end

      def tied(reason, tie) = "#{reason}; the body runs in a fiber because the clause #{tie}"

      def unknown_restart(name, names)
        offers = names.empty? ? "none is on offer" : "those on offer are #{names.map(&:inspect).join(", ")}"
        UsageError.new("no restart is called #{describe(name)}; #{offers}")
      end

      def circular_causes = ArgumentError.new("circular causes")

      def too_many_fibers(count) = out_of_fibers("#{count} handlers' bodies are running or suspended")

      def no_stack(error) = out_of_fibers("Ruby could not give a handler's body a stack (#{error.message})")

      def fibers_too_deep
        FiberLimitError.new(
          "stack level too deep: handlers with fibers, or clauses that go on after resuming, nest too far; " \
          "look for endless recursion, or resume as the clause's last act"
        )
      end

      def missing_block(method) = UsageError.new("#{method} needs a block")

      def not_an_effect(value)
        UsageError.new("expected a Ruffian::Effect, got #{describe(value)}; make one with Ruffian::Effect.new")
      end

      def not_a_handler(value) = UsageError.new("expected a Ruffian::Handler, got #{describe(value)}")

      def foreign_handler = UsageError.new("this handler was built in another Ractor; build one in this Ractor")

      def foreign_default
        UsageError.new("this effect's default was made in another Ractor; share it with Ractor.make_shareable")
      end

      def blank_effect
        UsageError.new("this effect is uninitialized; make it with new, and call super in a subclass's initialize")
      end

      def effect_redefined(effect) = UsageError.new("#{effect.name} is already initialized; make a new effect")

      def internal(message) = InternalError.new("#{message}; this is a fault in Ruffian, so please report it")

      # A short account of any object, even one with no `inspect`.
      def describe(value) = Glimpse.of(value)

      private

      def out_of_fibers(cause)
        FiberLimitError.new(
          "out of fibers: #{cause}; resume or discard continuations, or raise the system's vm.max_map_count"
        )
      end
    end
  end
  private_constant :Faults
end
