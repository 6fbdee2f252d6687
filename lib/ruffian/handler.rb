# frozen_string_literal: true

require_relative "clause"

module Ruffian
  # A set of clauses, and a way to run code under them. It can be run again, and inside itself.
  #
  # The extension defines `on`, `around`, `suspend`, `answer`, `serve`, `rescue`, `to`, `merge` and `run`.
  class Handler
    # The clauses, in the order in which their effects were first given.
    def clauses = clause_descriptions.map { |description| Clause.send(:new, *description) }

    # Shows each clause's kind, and why any needs a fiber.
    def inspect = "#<#{self.class} #{clauses.empty? ? "with no clauses" : clauses.join(", ")}>"
  end
end
