# frozen_string_literal: true

module Ruffian
  module Rails
    # Runs an action or a job under what its class has declared.
    class Declared
      def self.run(receiver, &body)
        receiver.class.ruffian_handlers || receiver.class.ruffian_rescues ? new(receiver, body).run : yield
      end

      def initialize(receiver, body)
        @receiver = receiver
        @body = body
        @sources = receiver.class.ruffian_handlers || []
        @rescues = receiver.class.ruffian_rescues
        @offered = nil
      end

      # The handlers are outside `rescue_from`, which would otherwise miss the errors of their own code.
      def run
        under_handlers(0)
      rescue StandardError => e
        (!e.equal?(@offered) && @receiver.rescue_with_handler(e)) || raise
      end

      private

      def under_handlers(index)
        return @rescues ? @rescues.run(@receiver) { call_body } : call_body if index == @sources.size

        handler = handler_from(@sources[index])
        handler ? handler.run { under_handlers(index + 1) } : under_handlers(index + 1)
      end

      def call_body
        @body.call
      rescue StandardError => e
        raise @offered = e
      end

      def handler_from(source)
        handler = case source
                  when Symbol then @receiver.__send__(source)
                  when Proc then @receiver.instance_exec(&source)
                  else source
                  end
        return handler if handler in Handler | Snapshot | nil

        raise UsageError, "with_effect_handler in #{@receiver.class} gave #{Faults.describe(handler)}; " \
                          "give a Ruffian::Handler, or nil for none"
      end
    end
    private_constant :Declared
  end
end
