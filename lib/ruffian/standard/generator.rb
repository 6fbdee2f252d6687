# frozen_string_literal: true

module Ruffian
  module Standard
    # A lazy sequence whose values come from any depth of a block.
    module Generator
      # A sequence of its own.
      class Instance < Operations
        def yield(value) = perform(eff, value)

        # Returns a lazy enumerator. Each iteration runs the block anew, as far as it needs to.
        def with(&body)
          Check.block(:with, body)
          Enumerator.new { |consumer| each_value(body) { |value| consumer << value } }.lazy
        end

        private

        # A clause that yields runs on its handler's fiber, where the consumer can `break`.
        def each_value(body)
          thread = Thread.current
          Ruffian.handler.answer(eff) do |value|
            stay_on(thread)
            yield value
            nil
          end.run(&body)
        end
      end

      extend Facade
      expose "%s" => :yield, "with_%s" => :with
    end
  end
end
