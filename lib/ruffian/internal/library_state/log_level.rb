# frozen_string_literal: true

module Ruffian
  module LibraryState
    # The level of `logger.silence` in Rails 6.1, which is in a table by the fiber's id. A body has
    # its entry only during its turns, so one that is dropped leaves nothing there.
    class LogLevel
      include Body::Part

      class << self
        def fork(caller_fiber)
          return unless by_fiber?

          Fiber.current.instance_variable_set(:@ruffian_log_id, nil)
          new(::ActiveSupport::Logger.local_levels, id_of(caller_fiber))
        end

        def share(host_fiber)
          return unless by_fiber?

          @installed ||= Patch.wrap(::ActiveSupport::LoggerThreadSafeLevel, :local_log_id) do |original|
            -> { Fiber.current.instance_variable_get(:@ruffian_log_id) || original.bind_call(self) }
          end
          Fiber.current.instance_variable_set(:@ruffian_log_id, id_of(host_fiber))
        end

        private

        def by_fiber? = defined?(::ActiveSupport::Logger) && ::ActiveSupport::Logger.respond_to?(:local_levels)
        def id_of(fiber) = fiber.instance_variable_get(:@ruffian_log_id) || fiber.__id__
      end

      def initialize(levels, caller_id)
        @levels = levels
        @caller_id = caller_id
        @level = @first = levels[caller_id]
        enter
      end

      def enter = (@levels[Fiber.current.__id__] = @level if @level)
      def leave = @level = @levels.delete(Fiber.current.__id__)

      def hand_back
        return if @level == @first

        @level ? @levels[@caller_id] = @level : @levels.delete(@caller_id)
      end
    end
  end
end
