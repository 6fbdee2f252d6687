# frozen_string_literal: true

require_relative "library_state/async_task"
require_relative "library_state/body"
require_relative "library_state/connection_users"
require_relative "library_state/connections"
require_relative "library_state/copy"
require_relative "library_state/execution_state"
require_relative "library_state/locals"
require_relative "library_state/log_level"
require_relative "library_state/loose_copy"
require_relative "library_state/parked_transactions"
require_relative "library_state/patch"
require_relative "library_state/pool_checkouts"
require_relative "library_state/thread_state"
require_relative "library_state/views"

# The hook by which a library keeps bodies that take turns from sharing its state.
module Ruffian
  # Gives each escaping body its own copy of the fiber-local (or `Fiber[]` entry) under `key`. The
  # block makes the copy, and is `dup` by default.
  def self.isolate(key, &copier)
    unless key in Symbol | String
      raise UsageError, "isolate needs the key of a fiber-local, a Symbol or a String, not #{Faults.describe(key)}"
    end
    raise UsageError, "isolate must be called in the main Ractor" unless Ractor.current == Ractor.main

    LibraryState.add_copier(key.to_sym, copier || :dup.to_proc)
    nil
  end

  # What other libraries keep for each fiber or thread, as it crosses to one of Ruffian's fibers.
  # The extension calls `active?`, and if that is true, `fork` or `share` in the new fiber.
  module LibraryState
    MAIN = Ractor.main
    FEATURES = $LOADED_FEATURES
    LIBRARIES = %i[I18n ActiveSupport RequestStore ConnectionPool Async].freeze
    @copiers = {}.freeze
    @active = false
    @features_seen = 0

    class << self
      def add_copier(key, copier)
        @copiers = @copiers.merge(key => copier).freeze
        @active = true
        Native.look_for_libraries
      end

      # These libraries run only in the main Ractor. Looking for a missing constant is slow, so it is
      # done again only when a file has been required.
      def active?
        return false unless Ractor.current == MAIN
        return @active if @active || @features_seen == FEATURES.size

        @features_seen = FEATURES.size
        @active = true if LIBRARIES.any? { Object.const_defined?(_1) }
        @active
      end

      # Makes the state an escaping body's own. The copiers come first, since they alone can raise.
      # A body that runs `apart` will hand nothing back.
      def fork(caller_fiber, apart = false) # rubocop:disable Style/OptionalBooleanParameter
        AsyncTask.follow
        kind = apart ? LooseCopy : Copy
        parts = [Locals.fork(@copiers, kind), PoolCheckouts.fork]
        if defined?(::ActiveSupport)
          parts.push(ExecutionState.fork(caller_fiber, kind), ThreadState.fork(kind), LogLevel.fork(caller_fiber),
                     Connections.fork, Views.fork)
        end
        parts.compact!
        Body.new(parts) unless parts.empty?
      end

      # Lets a scoped clause's fiber pass for the fiber of its body.
      def share(host_fiber)
        AsyncTask.follow
        return unless defined?(::ActiveSupport)

        ExecutionState.share(host_fiber)
        LogLevel.share(host_fiber)
        nil
      end
    end
  end
  private_constant :LibraryState
end
