# frozen_string_literal: true

module Ruffian
  module LibraryState
    # The bodies of a thread that are suspended inside a transaction of their own. One that outlived
    # its request would keep the connection locked, and fail each later request of that thread.
    module ParkedTransactions
      class << self
        # These two are for the current fiber.
        def add(connections)
          # Before ActiveRecord's own hooks, which need the connection's lock.
          @installed ||= ::ActiveSupport::Executor.to_complete(prepend: true) { ParkedTransactions.discard } || true
          table[Fiber.current] = connections
          true
        end

        def remove = table.delete(Fiber.current) && nil

        # A body that wraps the executor itself ends no request, and its siblings go on.
        def discard
          return if table.empty? || Connections.in_body?

          context = ExecutionState.level ? ::ActiveSupport::IsolatedExecutionState.context : Thread.current
          table.to_a.reverse_each do |fiber, connections|
            Patches.k_of(fiber)&.discard if connections.any? { |connection| connection.owner.equal?(context) }
          end
        end

        private

        def table
          Thread.current.thread_variable_get(:ruffian_parked_transactions) ||
            Thread.current.thread_variable_set(:ruffian_parked_transactions, {}.compare_by_identity)
        end
      end
    end
  end
end
