# frozen_string_literal: true

module Dry
  # The API of dry-effects.
  module Effects
    # The release whose API this is.
    VERSION = "0.4.1" unless const_defined?(:VERSION, false)

    # Stands for a value that was not given. It is dry-core's own if the application has that gem.
    Undefined = # rubocop:disable Naming/ConstantName
      begin
        require "dry/core/constants"
        Core::Constants::Undefined
      rescue LoadError
        Class.new do
          def to_s = "Undefined"
          alias_method :inspect, :to_s
        end.new.freeze
      end
  end
end
