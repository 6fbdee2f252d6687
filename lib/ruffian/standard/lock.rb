# frozen_string_literal: true

require_relative "lock/table"

module Ruffian
  module Standard
    # Mutual exclusion by key.
    module Lock
      # Locks of its own. Its effect is answered with the table.
      class Instance < Operations
        include Provision

        def synchronize(key, &) = @slot.get.synchronize(key, &)

        def attempt(key, &) = @slot.get.attempt(key, &)

        def locked?(key) = @slot.get.locked?(key)

        # With no table given, uses that of an enclosing `with`, else a new one.
        def with(table = nil, &body)
          table ||= eff.handled? ? @slot.get : Table.new
          unless %i[synchronize attempt locked?].all? { |method| Check.responds?(table, method) }
            Check.wrong("the table", "a Lock::Table, or have its synchronize, attempt and locked?", table)
          end

          @slot.with(table, &Check.block(:with, body))
        end
      end

      extend Facade
      expose "%s" => :synchronize, "attempt_%s" => :attempt, "%s_locked?" => :locked?, "with_%s" => :with
    end
  end
end
