# frozen_string_literal: true

module Ruffian
  class FiberState
    # A body's `Thread.handle_interrupt` blocks, which can be lifted while it is parked.
    #
    # Ruby pops the top mask, whichever it is, when any such block ends. So each mask has a holder: a
    # fiber that waits inside a block, and pops when it is resumed. Two masks that hold everything
    # back cover each switch, so that an interrupt lands in the body and never in a holder.
    class Masks
      NEVER = { Object => :never }.freeze
      Entry = Struct.new(:mask, :holder)

      def initialize
        @entries = []
      end

      def hold(mask)
        @entries << (entry = Entry.new(mask))
        push(entry)
        yield
      ensure
        begin
          @entries.delete_if { |other| other.equal?(entry) }
        ensure
          pop(entry) if entry
        end
      end

      def lift = @entries.reverse_each { |entry| pop(entry) }
      def restore = @entries.each { |entry| push(entry) unless entry.holder }

      private

      def push(entry)
        masked(entry.mask) do
          masked(NEVER) { entry.holder = Fiber.new(blocking: true) { masked(NEVER) { Fiber.yield } }.tap(&:resume) }
        end
      end

      def pop(entry)
        return unless entry.holder

        masked(NEVER) do
          masked(NEVER) do
            entry.holder.resume
            entry.holder = nil
          end
        end
      end

      def masked(mask, &) = Thread.__send__(:__ruffian_handle_interrupt, mask, &)
    end
  end
end
