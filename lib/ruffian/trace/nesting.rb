# frozen_string_literal: true

module Ruffian
  class Trace
    # The performs of one thread whose clauses have yet to resume or abort. Their number is the
    # depth of an event.
    #
    # Nothing reports that an escaping clause has returned, so those add no depth. Nor is a `throw`
    # or `return` out of a clause reported: it shows in the perform's having left its stack.
    class Nesting
      DEEPEST = 40
      # `fiber` is nil for an escaping clause. `height` and `frame` find the perform on the fiber's stack.
      Perform = Struct.new(:effect, :fiber, :height, :frame)

      def initialize
        @performs = []
      end

      def empty? = @performs.empty?

      # The depth of a perform, which is the first frame of `stack`.
      def enter(effect, clause, stack)
        forget_finished(stack.drop(1))
        outside = depth
        if clause
          fiber = Fiber.current unless clause.kind == :escaping
          @performs << Perform.new(effect, fiber, stack.size, stack.first.to_s)
          @performs.shift if @performs.size > DEEPEST
        end
        outside
      end

      # The depth of any other event, which ends the innermost perform of `effect`.
      def leave(effect, stack)
        forget_finished(stack)
        inside = depth
        index = @performs.rindex { |perform| perform.effect == effect }
        @performs.delete_at(index) if index
        inside
      end

      private

      def depth = @performs.count(&:fiber)

      def forget_finished(stack)
        @performs.select! do |perform|
          next true unless (fiber = perform.fiber)

          frames = fiber.equal?(Fiber.current) ? stack : fiber.backtrace_locations
          frames && frames[-perform.height].to_s == perform.frame
        end
      end
    end
    private_constant :Nesting
  end
end
