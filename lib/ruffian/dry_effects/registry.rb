# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Makes one value for each key. Mixins that are built apart meet through it, by their scope.
    class Registry
      def initialize(&make)
        @make = make
        @entries = {}
        @mutex = Thread::Mutex.new
      end

      def [](key) = @entries[key] || @mutex.synchronize { @entries[key] ||= @make.call(key) }
    end
  end
end
