# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Work on a thread pool, which starts now or when the handler ends.
    module Defer
      # `defer` is answered with the executor. `later` is given a lambda that starts the work on one.
      Effects = Struct.new(:defer, :later)
      EFFECTS = Effects.new(Effect.new(name: "Defer.defer"), Effect.new(name: "Defer.later")).freeze
      REFUSING = Ruffian.handler.serve(EFFECTS.later) { refuse }

      class << self
        def operations
          Mixin.new(EFFECTS) do |mixin|
            mixin.define_method(:defer) do |executor: Undefined, &job|
              Defer.starter(:defer, executor, job).call(Calls.perform(EFFECTS.defer))
            end
            mixin.define_method(:later) do |executor: Undefined, &job|
              Calls.perform(EFFECTS.later, Defer.starter(:later, executor, job))
            end
            mixin.define_method(:wait) { |promises| Defer.wait(promises) }
          end
        end

        def handler(as: :with_defer, executor: :io, **)
          Mixin.new(EFFECTS) do |mixin|
            mixin.define_method(as) { |options = NONE, &body| Defer.run(options.fetch(:executor, executor), &body) }
          end
        end

        def starter(method, executor, job)
          stack = Stack.for_promise(method, job)
          ->(default) { stack.promise(Undefined.equal?(executor) ? default : executor, job) }
        end

        def wait(promises)
          Calls.perform(EFFECTS.defer)
          Exit.from_halt { (promises.is_a?(Array) ? Concurrent::Promise.zip(*promises) : promises).value! }
        end

        def run(executor, &)
          waiting = Thread::Queue.new
          Ruffian.handler.answer(EFFECTS.defer) { executor }
                 .serve(EFFECTS.later) { |start| postpone(start, waiting) }.run(&)
        ensure
          waiting.close
          waiting.pop.call(executor) until waiting.empty?
        end

        # For taking a `Stack`, which may outlive the handler.
        def refusing_later(&) = EFFECTS.later.handled? ? REFUSING.run(&) : yield

        private

        def postpone(start, waiting)
          waiting << start
          nil
        rescue ClosedQueueError
          refuse
        end

        def refuse
          raise Errors::EffectRejectedError, ".later calls are not allowed here, where their handler may have ended; " \
                                             "add a Defer handler in this block"
        end
      end
    end
  end
end
