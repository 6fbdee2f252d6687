# frozen_string_literal: true

module Ruffian
  module Standard
    # Cleanups that run when a block ends, however it ends, the latest first.
    module Defer
      # A list of cleanups of its own.
      class Instance < Operations
        def register(&cleanup) = perform(eff, Check.block(:register, cleanup))

        def with(&body)
          Check.block(:with, body)
          # Closing a queue is what keeps another thread from adding to it unnoticed.
          registered = Thread::Queue.new
          begin
            Ruffian.handler.answer(eff) { |cleanup| add(cleanup, registered) }.run(&body)
          ensure
            Cleanup.drain(Array.new(registered.close.size) { registered.pop }, &:call)
          end
        end

        private

        def add(cleanup, registered)
          registered << cleanup
          nil
        rescue ClosedQueueError
          raise UsageError, "the block of #{label}.with has ended, so this cleanup would never run; " \
                            "wait for the thread that registers it inside that block"
        end
      end

      extend Facade
      expose "%s" => :register, "with_%s" => :with
    end
  end
end
