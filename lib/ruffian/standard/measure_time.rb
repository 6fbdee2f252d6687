# frozen_string_literal: true

module Ruffian
  module Standard
    # Times from marks in a block to its end.
    module MeasureTime
      # A set of marks of its own.
      class Instance < Operations
        def measure(label) = perform(eff, label)

        # Returns the block's value, then `{ label:, time: }` for each mark, the latest first.
        def with(&body)
          Check.block(:with, body)
          marks = []
          value = Ruffian.handler.answer(eff) do |label|
            marks << [label, now]
            nil
          end.run(&body)
          finish = now
          [value].concat(marks.reverse.map { |label, start| { label:, time: finish - start } })
        end

        private

        def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)
      end

      extend Facade
      expose "%s" => :measure, "with_%s" => :with
    end
  end
end
