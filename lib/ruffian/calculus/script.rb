# frozen_string_literal: true

module Ruffian
  module Calculus
    # A program's text and options, checked and in the form that the extension takes.
    class Script
      ORDERS = %i[left_to_right right_to_left].freeze
      MOST_STEPS = (2**64) - 1
      # The engine tells these apart by their bytes, so a file read with the wrong one still runs.
      DETECTED = %w[BINARY US-ASCII UTF-8 UTF-16 UTF-16BE UTF-16LE UTF-32 UTF-32BE UTF-32LE]
                 .map { |name| Encoding.find(name) }.freeze

      def initialize(source, file:, order:, max_steps: nil)
        refuse("the source", "a String", source) unless source in String
        refuse("order:", ORDERS.map(&:inspect).join(" or "), order) unless ORDERS.include?(order)
        refuse("max_steps:", "nil or an Integer from 0", max_steps) unless count?(max_steps)

        text = DETECTED.include?(source.encoding) ? source.b : utf8(source)
        @parts = [text, name_of(file), order == :right_to_left, max_steps&.clamp(..MOST_STEPS)]
      end

      def to_a = @parts

      private

      def count?(limit) = (limit in nil) || ((limit in Integer) && limit >= 0)

      def name_of(file)
        return "(eval)" if file in nil

        file = file.to_path if (file in Kernel) && file.respond_to?(:to_path)
        refuse("file:", "a String or a Pathname", file) unless file in String
        utf8(file)
      end

      def utf8(text)
        text.encode(Encoding::UTF_8, invalid: :replace, undef: :replace)
      rescue Encoding::ConverterNotFoundError
        text.b.force_encoding(Encoding::UTF_8).scrub
      end

      def refuse(what, wanted, given)
        raise UsageError, "#{what} must be #{wanted}, not #{Faults.describe(given)}"
      end
    end
    private_constant :Script
  end
end
