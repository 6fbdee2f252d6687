# frozen_string_literal: true

module Dry
  # Loading the parts that join other libraries.
  module Effects
    @extensions = {}

    class << self
      def register_extension(name, &setup)
        @extensions[name] = setup
      end

      def available_extension?(name) = @extensions.key?(name)

      # Each is set up once.
      def load_extensions(*names)
        names.each do |name|
          unless available_extension?(name)
            raise Ruffian::UsageError, "Unknown extension: #{name.inspect}; choose among #{@extensions.keys.join(", ")}"
          end

          @extensions[name]&.call
          @extensions[name] = nil
        end
      end
    end

    register_extension(:auto_inject) { require_relative "extensions/auto_inject" }
    register_extension(:system) { require_relative "extensions/system" }

    # In dry-effects these patch what a handler's fiber would hide. No handler here makes a fiber.
    register_extension(:rspec)
    register_extension(:active_support_tagged_logging) do
      require "active_support"
      require "active_support/tagged_logging"
    end
    register_extension(:active_support) { load_extensions(:active_support_tagged_logging) }
  end
end
