# frozen_string_literal: true

module Ruffian
  # A handler whose clauses need no block: each run holds a value, which `read` gives and `write`
  # replaces, and `abort` ends the run with its argument.
  #
  # The extension defines `with`, `with_final`, `get`, `put` and `abort`. One that finds no handler
  # calls `owner.missing(effect, *arguments)`. `Reading`, `Keeping`, `Halting` and `Yielding` have
  # the same operations, for a module that a slot stands behind.
  class Slot
    # A snapshot with its own copy of each value that an effect below `family` reads.
    def self.detach(snapshot, family) = snapshot.send(:detach, family)

    # With a `family`, one clause takes both effects, and a write carries a function of the value;
    # `owner.replace(value)` performs one.
    def initialize(owner, read: nil, write: nil, abort: nil, family: nil)
      establish(owner, read, write, abort, family)
      freeze
    end

    def clauses = clause_descriptions.map { |description| Clause.send(:new, *description) }
    def inspect = "#<#{Handler} #{clauses.join(", ")}>"
  end
  private_constant :Slot
end
