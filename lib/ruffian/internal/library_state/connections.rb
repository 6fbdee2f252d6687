# frozen_string_literal: true

module Ruffian
  module LibraryState
    # ActiveRecord's connections, which a body shares with its caller.
    #
    # While a body is suspended in a transaction of its own, another body's write would join it, and
    # be lost if it rolled back. Rails 6.1 holds a Monitor there, which makes that an error. Rails 7.2
    # holds none, so the body takes one.
    class Connections
      include Body::Part

      # A fiber-local that only bodies have: the managers of the transactions that they have open.
      INSIDE = :ruffian_inside_active_record
      NONE = [].freeze

      class << self
        def fork
          return unless defined?(::ActiveRecord::Base) && !::ActiveRecord.autoload?(:Base)

          @installed ||= track_transactions && ConnectionUsers.install(adapters::ConnectionPool)
          new
        end

        # How many transactions the running body, and the bodies around it, have opened.
        def transactions = Thread.current[INSIDE]&.size || 0
        def in_body? = Thread.current.key?(INSIDE)

        def inside(manager)
          return yield unless (outer = Thread.current[INSIDE])

          begin
            Thread.current[INSIDE] = [*outer, manager]
            yield
          ensure
            Thread.current[INSIDE] = outer
          end
        end

        private

        def adapters = ::ActiveRecord::ConnectionAdapters

        def track_transactions
          Patch.wrap(adapters::TransactionManager, :within_new_transaction) do |original|
            ->(**options, &block) { Connections.inside(self) { original.bind_call(self, **options, &block) } }
          end
        end
      end

      def initialize
        @outer = Thread.current[INSIDE]
        @inherited = (Thread.current[INSIDE] ||= NONE).size
        @locks = @listed = nil
      end

      def leave
        inside = Thread.current[INSIDE] || NONE
        return if inside.size <= @inherited

        connections = inside.drop(@inherited).map { |manager| manager.instance_variable_get(:@connection) }
        connections.each { |connection| lock(connection) }
        @listed = ParkedTransactions.add(connections)
      end

      def enter
        @listed &&= ParkedTransactions.remove
        @locks&.each do |connection, (usual, monitor)|
          connection.instance_variable_set(:@lock, usual)
          monitor.exit
        end
        @locks = nil
      end

      def hand_back = Thread.current[INSIDE] = @outer

      private

      def lock(connection)
        return if connection.lock in Monitor

        monitor = ::ActiveSupport::Concurrency::LoadInterlockAwareMonitor.new.tap(&:enter)
        (@locks ||= {})[connection] = [connection.lock, monitor]
        connection.instance_variable_set(:@lock, monitor)
      end
    end
  end
end
