# frozen_string_literal: true

module Ruffian
  module LibraryState
    # ActiveRecord's connections, which a body shares with its caller. This guards one that a body
    # is still using when it suspends.
    #
    # - In a transaction of the body's own, another body's write would join it, and be lost if it
    #   rolled back. Rails 6.1 holds a Monitor there, which makes that an error. Rails 7.2 holds none,
    #   so the body takes one while it is parked.
    # - In `with_connection`, whoever entered first would check the connection in under the body.
    #   So it stays leased until the request ends, as on Rails 6.1.
    class Connections
      include Body::Part

      # A fiber-local that only bodies have: the transaction managers and pools that they are inside.
      INSIDE = :ruffian_inside_active_record
      NONE = [].freeze

      class << self
        def fork
          return unless defined?(::ActiveRecord::Base) && !::ActiveRecord.autoload?(:Base)

          @installed ||= track(adapters::TransactionManager, :within_new_transaction) &&
                         track(adapters::ConnectionPool, :with_connection)
          new
        end

        # How many transactions the running body, and the bodies around it, have opened.
        def transactions = Thread.current[INSIDE]&.grep(adapters::TransactionManager)&.size || 0

        def inside(object)
          return yield unless (outer = Thread.current[INSIDE])

          begin
            Thread.current[INSIDE] = [*outer, object]
            yield
          ensure
            Thread.current[INSIDE] = outer
          end
        end

        private

        def adapters = ::ActiveRecord::ConnectionAdapters

        def track(owner, name)
          Patch.wrap(owner, name) do |original|
            ->(**options, &block) { Connections.inside(self) { original.bind_call(self, **options, &block) } }
          end
        end
      end

      def initialize
        @outer = Thread.current[INSIDE]
        @inherited = (Thread.current[INSIDE] ||= NONE).size
        @locks = nil
      end

      def leave
        inside = Thread.current[INSIDE] || NONE
        return if inside.size <= @inherited

        inside.drop(@inherited).each do |object|
          if object.respond_to?(:within_new_transaction)
            lock(object.instance_variable_get(:@connection))
          elsif object.respond_to?(:lease_connection) && object.active_connection?
            object.lease_connection
          end
        end
      end

      def enter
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
