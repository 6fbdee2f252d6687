# frozen_string_literal: true

module Ruffian
  module DryEffects
    # A time budget that code consults. Its effect is answered with the seconds that remain.
    module Timeout
      SCOPES = Registry.new { |scope| Effect.new(name: "Timeout(#{scope.inspect})") }

      def self.operations(scope)
        eff = SCOPES[scope]
        Mixin.new(eff) do |mixin|
          mixin.define_method(:timeout) { Calls.perform(eff) }
          mixin.define_method(:timed_out?) { timeout.zero? }
        end
      end

      def self.handler(scope, as: :with_timeout, **)
        eff = SCOPES[scope]
        Mixin.new(eff) do |mixin|
          mixin.define_method(as) do |seconds, &body|
            finish = Timeout.now + seconds
            Ruffian.handler.answer(eff) { [finish - Timeout.now, 0.0].max }.run(&body)
          end
        end
      end

      def self.now = Process.clock_gettime(Process::CLOCK_MONOTONIC)
    end
  end
end
