# frozen_string_literal: true

module Ruffian
  module Calculus
    # A program after some number of reductions.
    class Step
      attr_reader :number, :program
      # The last reduction: its name, the text that it rewrote, and what that became. Step 0 has none.
      attr_reader :rule, :redex, :result

      private_class_method :new

      def initialize(number, program, rule, redex = nil, result = nil)
        @number = number
        @program = program.freeze
        @rule = rule&.to_sym
        @redex = redex.freeze
        @result = result.freeze
        freeze
      end

      def to_h = { number:, program:, rule:, redex:, result: }

      def deconstruct_keys(_keys) = to_h

      def to_s = "Step #{number}: #{program}"

      def inspect = "#<#{self.class} #{number}: #{program}>"
    end
  end
end
