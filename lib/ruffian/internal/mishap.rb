# frozen_string_literal: true

module Ruffian
  # For `rescue`: any failure of the code that was called, but nothing that is only passing through it.
  module Mishap
    def self.===(error) = !((error in SignalException | SystemExit | Unwind) || Crossing.timeout?(error))
  end
  private_constant :Mishap
end
