# frozen_string_literal: true

module Ruffian
  module Rails
    # A response body that the server reads after its action has returned, under that action's handlers.
    class LazyBody
      # The routes are the last to see the body of a mounted Rack application.
      module Routes
        def call(env)
          status, headers, body = response = super
          return response if (body in ::ActionDispatch::Response::RackBody) || !LazyBody.lazy?(body)

          [status, headers, LazyBody.new(body)]
        end
      end

      def self.install
        Patch.wrap(::ActionDispatch::Response, :body=) do |original|
          ->(body) { original.bind_call(self, LazyBody.lazy?(body) ? LazyBody.new(body) : body) }
        end
      end

      def self.lazy?(body)
        return false if body in String | Array | LazyBody

        (body.respond_to?(:each) || body.respond_to?(:call)) && !body.respond_to?(:to_path)
      end

      def initialize(body)
        @body = body
        @snapshot = Ruffian.capture
      end

      private

      # Rack tells kinds of body apart by their methods, so this has just those of the body.
      def respond_to_missing?(name, _private) = @body.respond_to?(name)

      def method_missing(name, ...)
        return super unless @body.respond_to?(name)

        under_handlers(name, ...)
      end

      def under_handlers(name, *arguments, **options, &block)
        return Enumerator.new { |parts| under_handlers(:each) { |part| parts << part } } if name == :each && !block

        @snapshot.run { Ruffian.inherit { @body.public_send(name, *arguments, **options, &block) } }
      end
    end
    private_constant :LazyBody
  end
end
