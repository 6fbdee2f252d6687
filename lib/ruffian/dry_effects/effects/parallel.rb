# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Work on a thread pool that will be joined. Its effect is answered with the executor.
    module Parallel
      EFFECT, SLOT = Calls.reading("Parallel")

      def self.operations
        Mixin.new(EFFECT) do |mixin|
          mixin.define_method(:par) { |&job| Stack.for_promise(:par, job).promise(SLOT.get, job) }
          mixin.define_method(:join) { |promises| SLOT.get.then { Exit.from_halt { promises.map(&:value!) } } }
        end
      end

      def self.handler(as: :with_parallel, executor: :io, **)
        Mixin.new(EFFECT) { |mixin| mixin.define_method(as) { |&body| SLOT.with(executor, &body) } }
      end
    end
  end
end
