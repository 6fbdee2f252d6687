# frozen_string_literal: true

module Ruffian
  module DryEffects
    # CurrentTime and Timestamp, which differ in their names and in whether time stands still by default.
    class Clock
      def initialize(name, method, fixed:)
        @eff = Effect.new(name:)
        @method = method
        @fixed = fixed
      end

      attr_reader :eff

      def operations(defaults = NONE)
        eff = @eff
        defaults = defaults.slice(:round)
        Mixin.new(eff) do |mixin|
          mixin.define_method(@method) do |options = NONE|
            options = defaults.merge(options)
            options.empty? ? Calls.perform(eff) : Calls.perform(eff, options)
          end
        end
      end

      def handler(as: :"with_#{@method}", fixed: @fixed, round: Undefined, **)
        clock = self
        Mixin.new(@eff) do |mixin|
          mixin.define_method(as) do |*arguments, &body|
            options = arguments.last.is_a?(Hash) ? arguments.pop : NONE
            clock.run(clock.source(fixed, *arguments, **options), round, &body)
          end
        end
      end

      def run(source, default_digits, &)
        Ruffian.handler.serve(@eff) do |options = NONE|
          time = source.call(**options.slice(:refresh))
          digits = [options.fetch(:round, Undefined), default_digits].grep_v(Undefined)
          digits.empty? ? time : time.round(digits.first)
        end.run(&)
      end

      def source(fixed, generator = Undefined, step: Undefined, initial: Undefined, overridable: false)
        return ->(**options) { @eff.perform(options) } if overridable && @eff.handled?
        return Calls.check("the clock", generator, :call) unless Undefined.equal?(generator)
        return stepping(Undefined.equal?(initial) ? Time.now : initial, step) unless Undefined.equal?(step)

        fixed ? standing(Time.now) : ->(**) { Time.now }
      end

      private

      def standing(time) = ->(refresh: false) { refresh ? time = Time.now : time }

      def stepping(first, step)
        last = nil
        ->(**) { last = last ? last + step : first }
      end
    end
  end
end
