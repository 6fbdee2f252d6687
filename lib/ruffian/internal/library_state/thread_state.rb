# frozen_string_literal: true

module Ruffian
  module LibraryState
    # State that lives on the Thread, and so is swapped in for each of a body's turns.
    class ThreadState
      include Body::Part

      # Rails 6.1 keeps the role and the shard of `connected_to` in thread variables.
      module ConnectedTo
        def self.read
          thread = Thread.current
          { handler: thread.thread_variable_get(:ar_connection_handler),
            stack: thread.thread_variable_get(:ar_connected_to_stack) }
        end

        def self.write(state)
          thread = Thread.current
          thread.thread_variable_set(:ar_connection_handler, state[:handler])
          thread.thread_variable_set(:ar_connected_to_stack, state[:stack])
        end

        def self.carry(_from, _to) = nil
      end

      # Rails 7, with `isolation_level = :thread`.
      module Isolated
        def self.read = Thread.current.active_support_execution_state ||= {}
        def self.write(state) = Thread.current.active_support_execution_state = state
        def self.carry(from, to) = ExecutionState.carry_totals(from, to)
      end

      def self.fork(kind)
        if ExecutionState.level == :thread
          new(Isolated, ExecutionState.copy(Isolated.read, kind))
        elsif !ExecutionState.level && defined?(::ActiveRecord)
          new(ConnectedTo, kind.of(ConnectedTo.read, 2))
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
        @place.carry(@outer, @own)
        @place.write(@own)
        @entered << self
      end

      # Under a fiber scheduler, a body that entered later may not have left. It then restores for both.
      def leave
        index = @entered.rindex(self)
        @entered.delete_at(index)
        return @entered[index].outer = @outer if index < @entered.size

        @own.replace(@place.read) if @place == ConnectedTo
        @place.carry(@own, @outer)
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
