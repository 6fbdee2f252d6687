# frozen_string_literal: true

module Ruffian
  # Under `ruby -w`, warns once of each `on` clause whose `k` is collected unused.
  module DroppedContinuations
    class << self
      def watch(k, description)
        return if k.frozen?

        clause = Clause.send(:new, *description)
        ObjectSpace.define_finalizer(k, warning(clause)) unless warned.key?(clause.source_location || clause.effect)
      end

      def forget(k) = k.frozen? || ObjectSpace.undefine_finalizer(k)

      private

      def warned = Ractor.current[:ruffian_warned] ||= {}

      def warning(clause)
        proc do
          next if warned.key?(place = clause.source_location || clause.effect)

          warned[place] = true
          warn "ruffian: a continuation was dropped, so its body's ensure clauses never ran. " \
               "Its clause is #{clause}. " \
               "Write `around` to unwind the body when the clause ends, or `suspend` if k is meant to outlive it."
        end
      end
    end
  end
  private_constant :DroppedContinuations
end
