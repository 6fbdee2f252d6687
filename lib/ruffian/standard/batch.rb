# frozen_string_literal: true

require_relative "../internal/library_state"
require_relative "batch/fetches"
require_relative "batch/loader"
require_relative "batch/map"

module Ruffian
  module Standard
    # Sequential code whose loads are gathered into one call for each loader.
    module Batch
      # Answered by the nearest `Map`.
      CURRENT = Ractor.make_shareable(Effect.new(name: "Batch.current"))
      # Parks an item until its requests have their outcomes.
      WAIT = Ractor.make_shareable(Effect.new(name: "Batch.wait"))
      private_constant :CURRENT, :WAIT

      class << self
        # The block takes an Array of keys, and returns a Hash from key to value.
        def loader(&fetch) = Loader.send(:new, Check.block(:loader, fetch))

        # Maps in order. At most `window` items wait at a time, counting those of maps inside.
        def map(items, window: 1000, &job)
          Check.block(:map, job)
          Check.count("window:", window)
          # `finite` would make an Array of a stream.
          Check.finite("the items", items) if !(items in Enumerable) || Check.send(:endless?, items)
          Map.new(job, window).run(items)
        end
      end
    end
  end
end
