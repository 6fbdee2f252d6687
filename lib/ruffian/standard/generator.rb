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
          Enumerator.new do |consumer|
            thread = Thread.current
            Ruffian.handler.answer(eff) do |value|
              stay_on(thread)
              consumer << value
              nil
            end.run(&body)
          end.lazy
        end
      end

      extend Facade
      expose "%s" => :yield, "with_%s" => :with
    end
  end
end
