# frozen_string_literal: true

module Ruffian
  module Standard
    # A clock that a caller can fix or replace.
    module CurrentTime
      # A clock of its own.
      class Instance < Operations
        include Provision

        def get = @slot.get

        # `clock` is a time at which to stand still, or something to `call` for each reading.
        def with(clock = nil, &body)
          Check.block(:with, body)
          return Ruffian.handler.answer(eff) { Time.now }.run(&body) if nil.equal?(clock)
          return Ruffian.handler.answer(eff) { clock.call }.run(&body) if Check.responds?(clock, :call)
          return @slot.with(clock, &body) if Check.responds?(clock, :strftime)

          Check.wrong("the clock", "a Time, or respond to call", clock)
        end
      end

      extend Facade
      expose "%s" => :get, "with_%s" => :with
    end
  end
end
