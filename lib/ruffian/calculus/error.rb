# frozen_string_literal: true

module Ruffian
  module Calculus
    # A fault in a MiniEff program, or a value that cannot cross to it or from it. The message ends
    # with a marked excerpt.
    class Error < StandardError
      include Ruffian::Error

      # A Symbol such as `:syntax`, `:type` or `:unhandled_effect`.
      attr_reader :kind
      attr_reader :file
      # Counted in characters from 1, or nil if the fault has no one place.
      attr_reader :line, :column

      def initialize(message = nil, kind: nil, file: nil, line: nil, column: nil)
        super(message)
        @kind = kind
        @file = file
        @line = line
        @column = column
      end
    end
  end
end
