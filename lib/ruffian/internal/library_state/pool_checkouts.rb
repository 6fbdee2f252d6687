# frozen_string_literal: true

module Ruffian
  module LibraryState
    # The connection_pool gem's checkouts. A body starts with none, since its caller may check in
    # while it is parked.
    #
    # If the pool is empty, the body would wait for its own caller. So it then borrows the caller's
    # connection, which goes back to the pool when the last of them has checked it in.
    class PoolCheckouts
      include Body::Part

      KEY = /\Apool-\d+(-count)?\z/
      Loan = Struct.new(:connection, :holders)

      class << self
        def fork
          return unless defined?(::ConnectionPool)

          held = Thread.current.keys.grep(KEY).to_h { |key| [key, Thread.current[key]] }
          return if held.empty?

          @installed ||= install
          offer(held.reject { |key, _| key.end_with?("-count") })
          new(held)
        end

        # Takes the caller's connection, if it is still checked out.
        def borrow(key, count_key)
          loan = Fiber.current.instance_variable_get(:@ruffian_loans)&.[](key)
          return unless loan&.holders&.positive?

          loan.holders += 1
          Thread.current[count_key] = 1
          Thread.current[key] = loan.connection
        end

        # Ends this fiber's checkout and returns true, if another still has the same connection.
        def leave_to_others(key, count_key)
          return false unless (loan = loans[Thread.current[key]])

          if (loan.holders -= 1).zero?
            loans.delete(loan.connection)
            return false
          end
          Thread.current[key] = Thread.current[count_key] = nil
          true
        end

        private

        def loans
          Thread.current.thread_variable_get(:ruffian_loans) ||
            Thread.current.thread_variable_set(:ruffian_loans, {}.compare_by_identity)
        end

        def offer(connections)
          offered = connections.transform_values { |connection| loans[connection] ||= Loan.new(connection, 1) }
          inherited = Fiber.current.instance_variable_get(:@ruffian_loans) || {}
          Fiber.current.instance_variable_set(:@ruffian_loans, inherited.merge(offered))
        end

        def install
          Patch.wrap(::ConnectionPool, :checkout) do |original|
            lambda do |*arguments, **options|
              borrowed = PoolCheckouts.borrow(@key, @key_count) if !Thread.current[@key] && available.zero?
              borrowed || original.bind_call(self, *arguments, **options)
            end
          end
          Patch.wrap(::ConnectionPool, :checkin) do |original|
            lambda do |**options|
              last = options[:force] || Thread.current[@key_count] == 1
              original.bind_call(self, **options) unless last && PoolCheckouts.leave_to_others(@key, @key_count)
            end
          end
        end
      end

      def initialize(held)
        @held = held.each_key { |key| Thread.current[key] = nil }
      end

      def hand_back = @held.each { |key, value| Thread.current[key] = value }
    end
  end
end
