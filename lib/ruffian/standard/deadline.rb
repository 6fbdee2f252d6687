# frozen_string_literal: true

module Ruffian
  module Standard
    # A time budget that code consults. Unlike `Timeout`, it interrupts nothing.
    module Deadline
      # `check!` was called with no time left.
      class ExceededError < StandardError
        include Error
      end

      # A budget of its own. Its effect is answered with the seconds that remain.
      class Instance < Operations
        def remaining = perform(eff)

        def expired? = !remaining.positive?

        def check!
          raise ExceededError, "#{label} has no time left; allow more, or rescue #{ExceededError}" if expired?
        end

        # An inner deadline cannot extend an outer one.
        def with(seconds, &body)
          Check.block(:with, body)
          Check.wrong("the time allowed", "a number of seconds", seconds) unless seconds?(seconds)
          finish = now + (eff.handled? ? [seconds.to_f, remaining].min : seconds.to_f)
          Ruffian.handler.answer(eff) { [finish - now, 0.0].max }.run(&body)
        end

        private

        # ActiveSupport's durations are Numeric only by `is_a?`.
        def seconds?(value) = Check.responds?(value, :to_f) && value.is_a?(Numeric) && value.real? && !value.to_f.nan?

        def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)
      end

      extend Facade
      expose "%s" => :remaining, "%s_expired?" => :expired?, "check_%s!" => :check!, "with_%s" => :with
    end
  end
end
