# frozen_string_literal: true

module Ruffian
  # The rest of a handler's body, from a perform on: the `k` of a clause. It can be used once.
  #
  # The extension defines `[]`, `call`, `raise`, `discard`, `resumable?`, `effect` and `backtrace`.
  class Continuation
    # A lambda that resumes.
    def to_proc = ->(*values) { call(*values) }

    def inspect
      "#<#{self.class} #{effect.name}, #{resumable? ? "resumable" : "used"}>"
    rescue ExpiredContinuationError
      "#<#{self.class} expired>"
    end
  end
end
