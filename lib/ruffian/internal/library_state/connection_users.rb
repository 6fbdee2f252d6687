# frozen_string_literal: true

module Ruffian
  module LibraryState
    # The fibers that are inside `with_connection` with one of ActiveRecord's connections.
    #
    # The first to enter checks it in as it leaves. Bodies that take turns leave in any order, so
    # that is put off until the last has.
    class ConnectionUsers
      class << self
        def install(pool_class)
          Patch.wrap(pool_class, :release_connection) do |original|
            ->(*owner) { ConnectionUsers.may_release?(active_connection?) && original.bind_call(self, *owner) }
          end
          Patch.wrap(pool_class, :with_connection) do |original|
            lambda do |**options, &block|
              users = nil
              original.bind_call(self, **options) do |connection|
                (users = ConnectionUsers.of(connection)).use { block.call(connection) }
              end
            ensure
              release_connection if users&.release_due? && !(respond_to?(:lease_connection) && connection_lease.sticky)
            end
          end
        end

        def of(connection) = table[connection] ||= new

        def may_release?(connection)
          return false if table[connection]&.put_off_release

          table.delete(connection)
          true
        end

        private

        def table
          Thread.current.thread_variable_get(:ruffian_connection_users) ||
            Thread.current.thread_variable_set(:ruffian_connection_users, {}.compare_by_identity)
        end
      end

      def initialize
        @is_body = {}.compare_by_identity
        @put_off = false
      end

      def use
        return yield if @is_body.key?(fiber = Fiber.current)

        begin
          @is_body[fiber] = Connections.in_body?
          yield
        ensure
          @is_body.delete(fiber)
        end
      end

      # Fibers that are not Ruffian's are left to ActiveRecord.
      def put_off_release
        @put_off = @is_body.any? { |fiber, is_body| !fiber.equal?(Fiber.current) && (is_body || Connections.in_body?) }
      end

      def release_due? = @put_off && @is_body.empty?
    end
  end
end
