# frozen_string_literal: true

require_relative "internal/portable"

module Ruffian
  # Marks every error that Ruffian raises, so `rescue Ruffian::Error` takes them all. Each
  # survives `Marshal`, whatever it refers to.
  module Error
    def self.included(error_class) = error_class.extend(Portable::Loading)
    private_class_method :included

    private

    def _dump(_depth) = Portable.dump_error(self)
  end

  # A wrong argument, or a missing block.
  class UsageError < ArgumentError
    include Error
  end

  # A perform or a resume broke its effect's signature.
  class SignatureError < ArgumentError
    include Error
  end

  # No handler has a clause for the effect that was performed.
  class UnhandledEffectError < FiberError
    include Error

    attr_reader :effect, :arguments

    def initialize(message = nil, effect: nil, arguments: [])
      super(message)
      @effect = effect
      @arguments = arguments
    end
  end

  # A continuation was used a second time.
  class AlreadyResumedError < FiberError
    include Error
  end

  # The `k` of an in-place clause was used in a way that its bytecode did not show.
  class ExpiredContinuationError < AlreadyResumedError; end

  # A continuation was used on a thread other than its own.
  class WrongThreadError < FiberError
    include Error
  end

  # A handler was found, but its clause cannot run from where the effect was performed.
  class UnreachableHandlerError < FiberError
    include Error
  end

  # No more fibers can be made.
  class FiberLimitError < FiberError
    include Error
  end

  # A fault in Ruffian itself.
  class InternalError < StandardError
    include Error
  end

  # Unwinds an aborted body. It is no `StandardError`, so `rescue => e` lets it by, and no `throw`,
  # so a transaction that it leaves rolls back.
  class Unwind < Exception # rubocop:disable Lint/InheritException
    # Having one already, it gets none when it is raised again.
    def backtrace = []

    def to_s = "a handler is aborting this code; if you rescue this, raise it again"
  end
end
