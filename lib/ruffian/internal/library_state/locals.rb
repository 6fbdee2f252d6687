# frozen_string_literal: true

module Ruffian
  module LibraryState
    # The fiber-locals that hold an object which its library changes in place.
    class Locals
      include Body::Part

      # How many levels of each value are the library's own. Rails 7 keeps its keys in
      # `IsolatedExecutionState`.
      DEPTHS = {
        i18n_config: 1, request_store: 1, current_attributes_instances: 3,
        # Rails 6.1
        _timestack: 1, _timestack_monotonic: 1, _event_stack: 1, no_touching_classes: 1,
        ar_prepared_statements_disabled_cache: 1,
        "ActiveSupport::SubscriberQueueRegistry": 3,
        "ActiveSupport::Cache::Strategy::LocalCache::LocalCacheRegistry": 2,
        "ActiveRecord::Scoping::ScopeRegistry": 3,
        "ActiveRecord::SuppressorRegistry": 2,
        "ActiveRecord::ExplainRegistry": 1,
        # Rails 7
        _fanout_handle_stack: 1, active_support_execution_context: 1, active_support_local_cache_registry: 1,
        active_record_scope_registry: 2, active_record_suppressor_registry: 1, active_record_explain_registry: 1,
        active_record_no_touching_classes: 1, active_record_connected_to_stack: 1,
        active_record_prepared_statements_disabled_cache: 1
      }.freeze
      # Keys that end in an object's id: a logger's tags, and the contexts of encryption.
      PREFIXES = %w[activesupport_tagged_logging_tags: attr_custom_contexts_].freeze
      STORAGE = Fiber.respond_to?(:[])

      class << self
        def fork(copiers, kind)
          thread = Thread.current
          copies = thread.keys.filter_map do |key|
            copy = copy_of(key, thread[key], kind) unless copiers.key?(key)
            [thread, key, copy] if copy
          end
          copiers.each { |key, copier| copies.concat(copies_by(copier, key, kind)) }
          new(copies) unless copies.empty?
        end

        def copy_of(key, value, kind)
          depth = DEPTHS[key] || depth_by_pattern(key, value)
          kind.of(value, depth) if depth
        end

        private

        # The error reporter is itself the key of its disabled subscribers.
        def depth_by_pattern(key, value)
          return unless (key in Symbol | String) ? key.start_with?(*PREFIXES) : (value in Array)

          (value in Array) ? 1 : 2
        end

        def copies_by(copier, key, kind)
          (STORAGE ? [Thread.current, Fiber] : [Thread.current]).filter_map do |store|
            original = store[key]
            [store, key, kind.new(original, copier.call(original))] unless nil.equal?(original)
          end
        end
      end

      def initialize(copies)
        @copies = copies.each { |store, key, copy| store[key] = copy.value }
      end

      # A value that the body replaced is left for the extension to hand back.
      def hand_back
        @copies.each do |store, key, copy|
          next unless copy.value.equal?(store[key])

          copy.hand_back
          store[key] = copy.original
        end
      end
    end
  end
end
