# frozen_string_literal: true

module Ruffian
  module Standard
    # Argument checks, worded alike.
    module Check
      class << self
        def block(method, block) = block || raise(Faults.missing_block(method))

        def count(what, value)
          return value if (value in Integer) && value.positive?

          wrong(what, "a positive Integer", value)
        end

        # The items as an Array.
        def finite(what, items)
          return items if items in Array
          return items.to_a if (items in Enumerable) && !endless?(items)

          wrong(what, "a finite Enumerable, such as an Array or a Range", items)
        end

        def responds?(value, method) = Builtin.call(Kernel, :respond_to?, value, method)

        def wrong(what, expected, value)
          raise UsageError, "#{what} must be #{expected}, not #{Faults.describe(value)}"
        end

        private

        def endless?(items)
          case items
          when Range then items.end.nil? || ((items.end in Numeric) && items.end.infinite? == 1)
          when Enumerator then items.size == Float::INFINITY
          end
        end
      end
    end
    private_constant :Check
  end
end
