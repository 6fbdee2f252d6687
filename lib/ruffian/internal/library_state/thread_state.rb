# frozen_string_literal: true

module Ruffian
  module LibraryState
    # State that lives on the Thread, and so is swapped in for each of a body's turns.
    class ThreadState
      include Body::Part

      # Rails 6.1 keeps the role and the shard of `connected_to` in thread variables.
      module ConnectedTo
        KEYS = %i[ar_connection_handler ar_connected_to_stack].freeze

        def self.read = KEYS.to_h { |key| [key, Thread.current.thread_variable_get(key)] }
        def self.write(state) = KEYS.each { |key| Thread.current.thread_variable_set(key, state[key]) }
      end

      # Rails 7, with `isolation_level = :thread`.
      module Isolated
        def self.read = Thread.current.active_support_execution_state ||= {}
        def self.write(state) = Thread.current.active_support_execution_state = state
      end

      def self.fork
        if ExecutionState.level == :thread
          new(Isolated, ExecutionState.copy(Isolated.read))
        elsif !ExecutionState.level && defined?(::ActiveRecord)
          new(ConnectedTo, Copy.of(ConnectedTo.read, 2))
        end
      end

      def initialize(place, copy)
        @place = place
        @copy = copy
        @own = copy.value
        thread = Thread.current
        @entered = thread.thread_variable_get(:ruffian_entered) || thread.thread_variable_set(:ruffian_entered, [])
        enter
      end

      def enter
        @outer = @place.read
        ExecutionState.carry_totals(@outer, @own)
        @place.write(@own)
        @entered << self
      end

      # Under a fiber scheduler, a body that entered later may not have left. It then restores for both.
      def leave
        index = @entered.rindex(self)
        @entered.delete_at(index)
        return @entered[index].outer = @outer if index < @entered.size

        @own.replace(@place.read) if @place == ConnectedTo
        ExecutionState.carry_totals(@own, @outer)
        @place.write(@outer)
      end

      def hand_back
        return @copy.hand_back unless @place == ConnectedTo

        @copy.original.replace(@place.read)
        @copy.hand_back
        @place.write(@copy.original)
      end

      protected

      attr_writer :outer
    end
  end
end
