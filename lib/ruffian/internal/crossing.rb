# frozen_string_literal: true

module Ruffian
  # Mends what a fiber's edge would break: `throw`, backtraces and interrupts. The extension calls it.
  module Crossing
    # Past this, an exception that leaves thousands of nested fibers would take quadratic time.
    LONGEST_BACKTRACE = 10_000
    # For `Fiber.new`.
    BLOCKING = { blocking: true }.freeze
    # The C API can read it only by looking up its name, and calls a Proc faster than a method.
    CURRENT_ERROR = Ractor.make_shareable(proc { $! }) # rubocop:disable Style/SpecialGlobalVars
    # What servers and schedulers raise in code that must stop.
    SHUTDOWNS = %w[Puma::ThreadPool::ForceShutdown Async::Stop Async::Cancel Async::TimeoutError
                   Rack::Timeout::RequestTimeoutException].map(&:freeze).freeze

    class << self
      # Tries, on this fiber, a `throw` that found no `catch` on its own.
      def throw_again(error)
        throw error.tag, error.value
      rescue UncaughtThrowError
        nil
      end

      # Does a new fiber's job with its caller's `$!`. Only a real `rescue` keeps that past a `break` or a `throw`.
      def work_in_rescue(error)
        Native.reraise(error)
      rescue Exception => e # rubocop:disable Lint/RescueException
        error.equal?(e) ? Native.work : raise
      end

      # A Proc keeps the frame in which it is made, and this one has nothing of the program's.
      def fiber_entry = Native.fiber_entry

      # A Proc that returns from the method that the block's own `return` would leave.
      def returner(block) = block.binding.eval("::Kernel.proc { |value| return value }", __FILE__, __LINE__)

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

      def interrupt?(error)
        timeout?(error) || (error in SignalException | SystemExit) ||
          error.class.ancestors.any? { |kind| SHUTDOWNS.include?(kind.name) }
      end

      # Whether a few more clauses would fit. Each level goes through C, to try both of Ruby's stacks.
      def room_on_stack?
        descend(80)
      rescue SystemStackError
        false
      end

      # A fiber that this one was waiting for has been killed. If that was with its thread, the kill
      # is pending, and had already got past any mask.
      def die
        Thread.handle_interrupt(Object => :immediate) { nil } if Thread.pending_interrupt?
        Fiber.current.kill if Fiber.method_defined?(:kill)
        Thread.exit
      end

      private

      def descend(depth) = depth.zero? || [depth - 1].all? { |rest| descend(rest) }

      def edit_backtrace(error)
        lines = error.backtrace
        error.set_backtrace(yield lines) if lines && lines.size < LONGEST_BACKTRACE && !error.frozen?
      end

      def outside_callers = caller.drop_while { |line| line.start_with?(__FILE__) }
    end
  end
  private_constant :Crossing
end
