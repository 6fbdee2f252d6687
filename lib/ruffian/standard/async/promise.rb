# frozen_string_literal: true

module Ruffian
  module Standard
    module Async
      # The result of a task, for `Async.await`.
      class Promise
        def initialize(task)
          @task = task
        end

        def done? = @task.done == true

        def inspect = "#<#{self.class} #{(@task.error && "failed") || (done? ? "done" : "pending")}>"

        private

        attr_reader :task
      end
    end
  end
end
