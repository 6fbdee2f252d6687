# frozen_string_literal: true

module Ruffian
  # The rest of a handler's body, from a perform on: the `k` of a clause. It can be used once.
  #
  # The extension defines `[]`, `call`, `discard`, `resumable?`, `effect`, `restarts` and `backtrace`.
  class Continuation
    # Resumes by raising at the perform. It takes what `Kernel#raise` takes.
    def raise(*arguments, **keywords)
      insists = keywords.key?(:cause)
      cause = insists ? keywords.delete(:cause) : $! # rubocop:disable Style/SpecialGlobalVars
      arguments << keywords unless keywords.empty?
      Kernel.raise ArgumentError, "only cause is given with no arguments" if insists && arguments.empty?
      Kernel.raise TypeError, "exception object expected" unless cause in Exception | nil

      raise_with(arguments.empty? ? [cause || "unhandled exception"] : arguments, cause, insists)
    end

    # Unwinds to the nearest `Ruffian.restartable` block that offers `name`, and calls that restart.
    ruby2_keywords def restart(name, *arguments) = restart_with(name, arguments)

    # A lambda that resumes.
    def to_proc = ->(*values) { call(*values) }

    def inspect
      "#<#{self.class} #{effect.name}, #{resumable? ? "resumable" : "used"}>"
    rescue ExpiredContinuationError
      "#<#{self.class} expired>"
    end
  end
end
