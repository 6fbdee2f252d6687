# frozen_string_literal: true

module Ruffian
  module LibraryState
    # Rails 7's `IsolatedExecutionState`.
    #
    # With `isolation_level = :fiber`, the fiber both holds the state and is the `context` to which
    # ActiveRecord leases connections. Ruffian's fibers hold a state, but have their caller's context.
    class ExecutionState
      include Body::Part

      # These add up a whole request for its log line, whichever body made the queries.
      TOTALS = %i[active_record_sql_runtime active_record_async_sql_runtime active_record_queries_count
                  active_record_cached_queries_count].freeze

      class << self
        def level = defined?(::ActiveSupport::IsolatedExecutionState) && rails.isolation_level

        def fork(caller_fiber, kind)
          return unless level == :fiber

          take_context(caller_fiber)
          new(copy(caller_fiber.active_support_execution_state ||= {}, kind))
        end

        def share(host_fiber)
          return unless level == :fiber

          take_context(host_fiber)
          Fiber.current.active_support_execution_state = (host_fiber.active_support_execution_state ||= {})
        end

        def copy(state, kind)
          kind.of(state, 1).tap { |copy| copy.descend { |key, value| Locals.copy_of(key, value, kind) } }
        end

        def carry_totals(from, to) = TOTALS.each { |key| (total = from[key]) && (to[key] = total) }

        # ActiveRecord takes back the connections of a fiber that has ended.
        def context_of(fiber)
          context = fiber.instance_variable_get(:@ruffian_context)
          context&.alive? ? context : fiber
        end

        private

        def rails = ::ActiveSupport::IsolatedExecutionState

        def take_context(fiber)
          @installed ||= install
          Fiber.current.instance_variable_set(:@ruffian_context, context_of(fiber))
        end

        def install
          Patch.wrap(rails.singleton_class, :context) do |original|
            -> { (context = original.bind_call(self)).is_a?(Fiber) ? ExecutionState.context_of(context) : context }
          end
          Patch.wrap(rails.singleton_class, :state) do |original|
            -> { scope == Fiber ? Fiber.current.active_support_execution_state ||= {} : original.bind_call(self) }
          end
          true
        end
      end

      def initialize(copy)
        @copy = copy
        Fiber.current.active_support_execution_state = copy.value
      end

      def enter = self.class.carry_totals(@copy.original, @copy.value)
      def leave = self.class.carry_totals(@copy.value, @copy.original)
      def hand_back = @copy.hand_back
    end
  end
end
