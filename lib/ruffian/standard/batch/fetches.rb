# frozen_string_literal: true

module Ruffian
  module Standard
    module Batch
      # One `load`, and its outcome.
      Request = Struct.new(:loader, :key, :value, :error)
      private_constant :Request

      # Calls the loaders, and remembers their values for one window. An error is not remembered.
      class Fetches
        def initialize
          @known = {}
        end

        def settle(requests)
          requests.group_by(&:loader).each do |loader, group|
            known = (@known[loader] ||= {})
            error = fetch(loader, group.map(&:key).uniq.reject { |key| known.key?(key) }, known)
            group.each { |request| request.value = known.fetch(request.key) { request.error = error } }
          end
        end

        def forget = @known.clear

        private

        # Returns the loader's error, or nil.
        def fetch(loader, keys, known)
          return if keys.empty?

          values = loader.send(:fetch, keys.dup)
          keys.each { |key| known[key] = values[key] }
          nil
        rescue StandardError, ScriptError => e
          e
        end
      end
      private_constant :Fetches
    end
  end
end
