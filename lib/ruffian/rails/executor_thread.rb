# frozen_string_literal: true

module Ruffian
  module Rails
    # The surroundings of a `Standard::Parallel` task. It runs in the executor, which takes its
    # connections back, with a copy of what Rails knows of the request.
    class ExecutorThread
      CURRENT = :current_attributes_instances

      class << self
        def install = Standard::Parallel.const_get(:Surroundings).framework = self
        def capture = new
        def records = (::ActiveRecord::Base if defined?(::ActiveRecord::Base) && !::ActiveRecord.autoload?(:Base))

        # A task's writes clear only its own thread's query cache.
        def wait(&)
          ::ActiveSupport::Dependencies.interlock.permit_concurrent_loads(&)
        ensure
          records&.clear_query_caches_for_current_thread
        end
      end

      def initialize
        @snapshot = Ruffian.capture
        @locale = ::I18n.locale
        @zone = Time.zone
        @current = copy(current_instances)
        @database = [records.connection_handler, records.connected_to_stack.dup] if records
        @holds_code = shares.key?(Thread.current)
      end

      def run(&job) # rubocop:disable Naming/BlockForwarding -- Ruby 3.3.0 cannot forward it inside a block
        with_callers_code do
          execution = ::Rails.application.executor.run!
          restore
          @snapshot.run { Ruffian.inherit(&job) } # rubocop:disable Naming/BlockForwarding
        ensure
          execution&.complete!
        end
      end

      private

      # The thread runs nothing but tasks, so nothing needs undoing.
      def restore
        ::I18n.locale = @locale
        Time.zone = @zone
        current_instances.merge!(copy(@current))
        return unless @database

        records.connection_handler = @database.first
        records.connected_to_stack.replace(@database.last)
      end

      def current_instances = ::ActiveSupport::CurrentAttributes.send(:current_instances)
      def copy(instances) = LibraryState::Locals.copy_of(CURRENT, instances, LibraryState::LooseCopy).value
      def records = self.class.records

      # A reload waits for the caller, who waits for this task, so the task must not queue behind the
      # reload. The caller's share of the lock covers it.
      def with_callers_code
        return yield unless @holds_code

        begin
          lock.synchronize { shares[Thread.current] += 1 }
          yield
        ensure
          lock.stop_sharing if shares.key?(Thread.current)
        end
      end

      def lock = ::ActiveSupport::Dependencies.interlock.instance_variable_get(:@lock)
      def shares = lock.instance_variable_get(:@sharing)
    end
    private_constant :ExecutorThread
  end
end
