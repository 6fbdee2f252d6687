# frozen_string_literal: true

module Ruffian
  module Rails
    # Lets every fiber that a request starts inherit its handlers.
    class Middleware
      def initialize(app)
        @app = app
      end

      def call(env) = Ruffian.inherit { @app.call(env) }
    end
    private_constant :Middleware
  end
end
