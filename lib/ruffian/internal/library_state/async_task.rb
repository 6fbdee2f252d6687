# frozen_string_literal: true

module Ruffian
  module LibraryState
    # Version 2 of the async gem keeps the current task in an attribute of its fiber. One of Ruffian's
    # fibers belongs to the task that waits for it, which can change at each `k`, so it asks each time.
    module AsyncTask
      class << self
        def follow
          return if @installed || !Fiber.method_defined?(:async_task) || !defined?(::Async::Task)

          Patch.wrap(Fiber, :async_task) do |original|
            -> { original.bind_call(self) || (AsyncTask.of_waiter(original) if equal?(Fiber.current)) }
          end
          @installed = Patch.wrap(::Async::Task, :current?) do |original|
            -> { original.bind_call(self) || equal?(Fiber.current.async_task) }
          end
        end

        def of_waiter(reader)
          task = nil
          Patches.ask_waiters(proc { task = reader.bind_call(Fiber.current) }) if Patches.in_guest?
          task
        end
      end
    end
  end
end
