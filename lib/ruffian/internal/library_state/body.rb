# frozen_string_literal: true

module Ruffian
  module LibraryState
    # The state of one escaping body. The extension calls these in the body's fiber: `leave` before
    # each suspension, `enter` after it, and `finish` at the end.
    class Body
      # One library's share of the state. It is made as entered.
      module Part
        def enter = nil
        def leave = nil

        # Called after the last `leave`, if the caller is to see the body's changes.
        def hand_back = nil
      end

      def initialize(parts)
        @parts = parts
        @entered = true
      end

      def enter
        @parts.each(&:enter) unless @entered
        @entered = true
      end

      def leave
        @parts.reverse_each(&:leave) if @entered
        @entered = false
      end

      def finish(hands_back)
        leave
        @parts.each(&:hand_back) if hands_back
      end
    end
  end
end
