# frozen_string_literal: true

module Ruffian
  class FiberState
    # The Monitors that a fiber has entered on the strength of another's hold. While it is suspended,
    # the lender may let one go; it is then entered in earnest before the fiber goes on.
    class Loans
      def initialize
        @depths = {}.compare_by_identity
      end

      def take(monitor)
        @depths[monitor] = @depths.fetch(monitor, 0) + 1
        true
      end

      def give_back(monitor)
        return false unless @depths.key?(monitor)

        @depths.delete(monitor) if (@depths[monitor] -= 1).zero?
        true
      end

      def renew
        @depths.keys.reject { |monitor| Patches::Monitors.lender(monitor) }.each do |monitor|
          monitor.enter
          (@depths.delete(monitor) - 1).times { monitor.enter }
        end
      end
    end
  end
end
