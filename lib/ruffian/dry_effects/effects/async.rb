# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Tasks that run when they are awaited, under the handlers present then.
    module Async
      EFFECT, SLOT = Calls.reading("Async")

      # A block, and then its result.
      class Task
        def initialize(job)
          @job = job
        end

        def call
          return @result unless @job

          @result = @job.call
          @job = nil
          @result
        end
      end

      def self.operations
        Mixin.new(EFFECT) do |mixin|
          mixin.define_method(:async) { |&job| SLOT.get.then { Task.new(job || raise(Faults.missing_block(:async))) } }
          mixin.define_method(:await) { |task| SLOT.get.then { Calls.check("a task", task, :call).call } }
        end
      end

      def self.handler(as: :with_async, **)
        Mixin.new(EFFECT) { |mixin| mixin.define_method(as) { |&body| SLOT.with(nil, &body).then { nil } } }
      end
    end
  end
end
