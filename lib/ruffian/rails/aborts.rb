# frozen_string_literal: true

require "English"

module Ruffian
  module Rails
    # Rails rescues `Exception` in several places, and would take an abort's `Unwind` for a failure.
    module Aborts
      # For controllers and jobs, where `rescue_from Exception` and `retry_on Exception` are common.
      module Unrescued
        def rescue_with_handler(exception) = (exception in Unwind) ? raise(exception) : super
      end

      class << self
        # An event that an abort leaves then looks like one that a `throw` leaves.
        def hide_from_notifications
          notifications = ::ActiveSupport::Notifications
          if notifications::Fanout.const_defined?(:Handle)
            Patch.wrap(notifications::Fanout::Handle, :finish_with_values) do |original|
              ->(name, id, payload) { original.bind_call(self, name, id, Aborts.scrub(payload)) }
            end
          else
            Patch.wrap(notifications::Instrumenter, :finish_with_state) do |original|
              ->(state, name, payload) { original.bind_call(self, state, name, Aborts.scrub(payload)) }
            end
          end
        end

        def scrub(payload)
          return payload unless payload.is_a?(Hash) && payload[:exception_object].is_a?(Unwind)

          payload.except!(:exception, :exception_object)
        end

        # For a handler in a middleware outside these two. Each method is the first that its `rescue` calls.
        def pass_error_pages
          { ::ActionDispatch::DebugExceptions => :invoke_interceptors,
            ::ActionDispatch::ShowExceptions => :render_exception }.each do |middleware, name|
            Patch.wrap(middleware, name) do |original|
              ->(*arguments) { $ERROR_INFO.is_a?(Unwind) ? raise : original.bind_call(self, *arguments) }
            end
          end
        end
      end
    end
    private_constant :Aborts
  end
end
