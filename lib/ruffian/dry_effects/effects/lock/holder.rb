# frozen_string_literal: true

module Ruffian
  module DryEffects
    module Lock
      # One run of the handler. When it ends, it gives back the locks that it still holds.
      class Holder
        ENCLOSING = Effect.new(name: "Lock.holder")

        def initialize(given, default)
          @outer = ENCLOSING.perform if ENCLOSING.handled?
          @backend = Undefined.equal?(given) ? @outer&.backend || default : given
          @held = []
        end

        def run(&)
          Ruffian.handler.answer(ENCLOSING) { self }
                 .serve(EFFECTS.lock) { |key, meta| lock(key, meta) }
                 .serve(EFFECTS.unlock) { |handle| unlock(handle) }
                 .serve(EFFECTS.locked) { |key| @backend.locked?(key) }
                 .serve(EFFECTS.meta) { |key| @backend.meta(key) }.run(&)
        ensure
          release
        end

        protected

        attr_reader :backend

        def forget(handle)
          index = @held.rindex { |held| held.equal?(handle) }
          index ? @held.delete_at(index) : @outer&.forget(handle)
        end

        private

        def lock(key, meta) = @backend.lock(key, meta).tap { |handle| @held << handle if handle }

        def unlock(handle) = @backend.unlock(handle).tap { forget(handle) }

        def release
          @backend.unlock(@held.shift) until @held.empty?
        ensure
          # One failure must not leave the rest held.
          release unless @held.empty?
        end
      end
    end
  end
end
