# frozen_string_literal: true

module Ruffian
  module DryEffects
    # The handlers present, for running code later or on another thread. Each run has its own copy of
    # each State, as it was when the stack was taken.
    class Stack
      # A stack for a block that is to run on a thread pool.
      def self.for_promise(method, block)
        raise Faults.missing_block(method) unless block

        require "concurrent"
        new
      rescue LoadError => e
        raise e.exception("#{method} needs the concurrent-ruby gem; add it to the Gemfile (#{e.message})")
      end

      def initialize
        @snapshot = Slot.detach(Defer.refusing_later { Ruffian.capture }, Variable::ANY_READ)
      end

      def to_proc = ->(&block) { Exit.from_halt { run(block) } }

      # Starts the block, and returns its `Concurrent::Promise`.
      def promise(executor, job) = Concurrent::Promise.execute(executor:) { run(job) }

      private

      def run(block)
        raise Faults.missing_block("a forked stack") unless block

        Slot.detach(@snapshot, Variable::ANY_READ).run { Exit.as_halt(&block) }
      end
    end
  end
end
