# frozen_string_literal: true

module Ruffian
  module Standard
    module Batch
      # Loads values by key: many at a time inside `Batch.map`, and at once elsewhere.
      class Loader
        private_class_method :new

        def initialize(fetch)
          @fetch = fetch
          freeze
        end

        # The key's value, or nil. It raises what the loader's block raised.
        def load(key)
          request = Request.new(self, key)
          return fetch([key])[key] unless Map.wait([request])

          request.error ? raise(request.error) : request.value
        end

        def inspect = "#<#{self.class} #{@fetch.source_location&.join(":")}>"

        private

        def fetch(keys)
          values = @fetch.call(keys)
          return values if values in Hash

          Check.wrong("the result of #{inspect}", "a Hash from key to value, as index_by or group_by gives", values)
        end
      end
    end
  end
end
