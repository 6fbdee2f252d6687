# frozen_string_literal: true

require_relative "lock/table"

module Ruffian
  module Standard
    # Values that are computed once within a block.
    module Cache
      # A cache of its own. Its effect is answered with something that has Hash's `fetch`.
      class Instance < Operations
        include Provision

        # The block runs here and not in a clause, so it sees the caller's handlers and `rescue`.
        def fetch(key, &compute)
          Check.block(:fetch, compute)
          @slot.get.fetch(key) { |_key| yield }
        end

        def with(store = {}, &body)
          unless Check.responds?(store, :fetch) && Check.responds?(store, :[]=) && !store.frozen?
            Check.wrong("the store", "an unfrozen Hash, or have its fetch and []=", store)
          end

          @slot.with(Entries.new(store), &Check.block(:with, body))
        end
      end

      # Makes threads that miss on one key wait for the first of them. A computation often fetches in its turn,
      # so this keeps few frames on the stack while one runs.
      class Entries
        MISSING = Object.new.freeze

        def initialize(store)
          @store = store
          @locks = Lock::Table.new
        end

        def fetch(key)
          value = stored(key)
          return value unless MISSING.equal?(value)
          # Waiting for a task of this same thread would never end.
          return keep(key, yield) if @locks.owned?(key)

          @locks.synchronize(key) { MISSING.equal?(value = stored(key)) ? keep(key, yield) : value }
        end

        private

        def stored(key) = @store.fetch(key) { return MISSING }

        def keep(key, value) = @store.fetch(key) { @store[key] = value }
      end
      private_constant :Entries

      extend Facade
      expose "%s" => :fetch, "with_%s" => :with
    end
  end
end
