# frozen_string_literal: true

module Ruffian
  module Rails
    # Runs each action under its controller's handlers. As a part of `Instrumentation`, it is outside
    # the callbacks and `rescue_from`, and inside the event that logs the response's status.
    module Controller
      class << self
        # `base` is ActionController::Base or API.
        def install(base)
          base.extend(Declarations).include(Aborts::Unrescued)
          ::ActionController::Instrumentation.include(self)
          LazyBody.install
          follow_live_actions
        end

        private

        def follow_live_actions
          Patch.wrap(::ActionController::Live, :new_controller_thread) do |original|
            lambda do |&action|
              snapshot = Ruffian.capture
              original.bind_call(self) { snapshot.run { Ruffian.inherit(&action) } }
            end
          end
        end
      end

      private

      def process_action(*)
        self.class.is_a?(Declarations) ? Declared.run(self) { super } : super
      end
    end
    private_constant :Controller
  end
end
