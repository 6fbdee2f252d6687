# frozen_string_literal: true

module Ruffian
  # Mends what a fiber's edge would break: `throw`, backtraces and timeouts. The extension calls it.
  module Crossing
    # Past this, an exception that leaves thousands of nested fibers would take quadratic time.
    LONGEST_BACKTRACE = 10_000

    class << self
      # Tries, on this fiber, a `throw` that found no `catch` on its own.
      def throw_again(error)
        throw error.tag, error.value
      rescue UncaughtThrowError
        nil
      end

      def append_callers(error)
        edit_backtrace(error) { |lines| lines + outside_callers }
      end

      def append_fibers(error, fibers)
        edit_backtrace(error) { |lines| lines + fibers.flat_map { |fiber| fiber.backtrace || [] } }
      end

      # Puts the body's frames between those of a clause and those of `run`, as they are in place.
      def insert_body(error, body)
        edit_backtrace(error) do |lines|
          callers = outside_callers
          lines.last(callers.size) == callers ? lines[0...-callers.size] + body + callers : lines + body
        end
      end

      def perform_backtrace(fibers)
        locations = fibers.flat_map { |fiber| fiber.backtrace_locations || [] }
        locations.drop(locations.index { |location| location.base_label == "perform" } || 0).map(&:to_s)
      end

      # `Timeout.timeout` must see this exception to turn it into its error, and may be in the body.
      def timeout_in_flight?(error)
        defined?(::Timeout::ExitException) && error.is_a?(::Timeout::ExitException)
      end

      def timeout?(error)
        timeout_in_flight?(error) || (defined?(::Timeout::Error) && error.is_a?(::Timeout::Error))
      end

      private

      def edit_backtrace(error)
        lines = error.backtrace
        error.set_backtrace(yield lines) if lines && lines.size < LONGEST_BACKTRACE && !error.frozen?
      end

      def outside_callers = caller.drop_while { |line| line.start_with?(__FILE__) }
    end
  end
  private_constant :Crossing
end
