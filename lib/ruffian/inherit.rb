# frozen_string_literal: true

# Handlers for the fibers that other code starts.
module Ruffian
  class << self
    # Runs the block. A fiber that is made inside it has the handlers present where it was made, for
    # as long as they run.
    def inherit(&)
      raise Faults.missing_block(:inherit) unless block_given?

      Native.inherit(&)
    end

    private

    def without_handlers(&) = Native.without_handlers(&)
  end
end
