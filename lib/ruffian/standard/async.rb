# frozen_string_literal: true

require_relative "async/promise"
require_relative "async/scheduler"

module Ruffian
  module Standard
    # Tasks that take turns on one thread.
    module Async
      Effects = Struct.new(:async, :yield, :await)

      # Every unfinished task is waiting for another.
      class DeadlockError < StandardError
        include Error
      end

      # A family of tasks of its own.
      class Instance < Operations
        def initialize(name = nil)
          super
          # It is never run: its `get` is a perform with no Ruby method in between.
          @slot = Slot.new(self, read: eff.yield)
        end

        # Starts a task at once, and returns its promise when the caller's turn comes again.
        def async(task = nil, &block)
          raise UsageError, "async was given both a callable and a block; pass only one" if task && block

          task ||= block
          Check.wrong("a task", "a block, or respond to call", task) unless Check.responds?(task, :call)
          perform(eff.async, task)
        end

        # Lets every other ready task have a turn.
        def yield = @slot.get

        # Returns the task's value, or raises its error.
        def await(promise) = perform(eff.await, promise)

        # Runs the block as the first task, and returns its value when every task has finished.
        def with(&body) = Scheduler.new(eff).run(Check.block(:with, body))

        private

        def natives = Slot::Yielding
        def shortcuts = { yield: ["", "RUFFIAN_SLOT.get"] }
        def declare = declare_each(Effects)
      end

      extend Facade
      expose "%s" => :async, "yield_%s" => :yield, "await_%s" => :await, "with_%s" => :with
    end
  end
end
