# frozen_string_literal: true

require_relative "fiber_state/loans"
require_relative "fiber_state/masks"

module Ruffian
  # What one fiber has that must not stay in force while it is suspended. The extension calls
  # `leave` before each suspension and `enter` after it, both in that fiber, and in between `park`
  # if the clause ends without resuming.
  class FiberState
    # Runs in a new body, if `LibraryState` is active.
    def self.fork(caller_fiber, apart)
      libraries = LibraryState.fork(caller_fiber, apart)
      new(libraries) if libraries
    end

    def initialize(libraries = nil)
      @libraries = libraries
      @loans = @masks = nil
    end

    def loans = @loans ||= Loans.new
    def masks = @masks ||= Masks.new

    def leave = @libraries&.leave
    def park = @masks&.lift

    def enter
      @libraries&.enter
      @masks&.restore
      @loans&.renew
    end

    def finish(hands_back) = @libraries&.finish(hands_back)
  end
  private_constant :FiberState
end
