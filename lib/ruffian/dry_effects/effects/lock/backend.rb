# frozen_string_literal: true

module Ruffian
  module DryEffects
    module Lock
      # The locks of one process.
      class Backend
        Handle = Struct.new(:key, :meta)

        def initialize
          @handles = {}
          @mutex = Thread::Mutex.new
        end

        def lock(key, meta) = @mutex.synchronize { @handles[key] = Handle.new(key, meta).freeze unless locked?(key) }

        def locked?(key) = @handles.key?(key)

        # A handle that was already given back must not free the key's next holder.
        def unlock(handle)
          @mutex.synchronize do
            held = @handles[handle.key].equal?(handle)
            @handles.delete(handle.key) if held
            held
          end
        end

        def meta(key) = @handles[key]&.meta.then { |meta| meta unless Undefined.equal?(meta) }
      end
    end
  end
end
