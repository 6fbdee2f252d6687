# frozen_string_literal: true

require "monitor"
require "objspace"
require_relative "patches/condition_waits"
require_relative "patches/fiber_creation"
require_relative "patches/fiber_raise"
require_relative "patches/finalizers"
require_relative "patches/held_locks"
require_relative "patches/interrupt_masks"
require_relative "patches/monitors"
require_relative "patches/mutexes"

module Ruffian
  # All that Ruffian changes in Ruby's own classes. The extension asks for each when it is first
  # needed, defines `NativeWrappers`, and answers the wrappers' questions about fibers.
  #
  # A wrapper takes a method's place and calls it as `__ruffian_name`. A prepended module would
  # recurse for ever once another library made an alias chain of the same method.
  module Patches
    class << self
      def install(need)
        case need
        in "load" then wrap(ObjectSpace.singleton_class, Finalizers, :define_finalizer)
        in "handlers" then wrap(Enumerator, NativeWrappers, :next, :next_values, :peek, :peek_values)
        in "throws" then [Kernel, Kernel.singleton_class].each { |owner| wrap(owner, NativeWrappers, :throw) }
        in "fibers" then install_for_fibers
        in "escaping" then wrap(Thread.singleton_class, InterruptMasks, :handle_interrupt)
        in "inherit" then wrap(Fiber, FiberCreation, :initialize)
        end
      end

      # Whether `fiber` is the one on which the enumerator's `next` runs. Outside the main Ractor
      # that cannot be seen, and any fiber that runs during a `next` is taken for it.
      def steps?(enumerator, fiber)
        Ractor.current != Ractor.main || fiber_in(enumerator).equal?(fiber)
      end

      # Neither an Enumerator nor a Monitor has a reader for its fiber. An Enumerator's second is a caller.
      def fiber_in(object)
        ObjectSpace.reachable_objects_from(object).grep(Fiber).first if Ractor.current == Ractor.main
      end

      # Takes a lock that outlasts the current block. A clause's fiber ends with its run, so it has the
      # fiber that called `run` do that.
      def lastingly(&take) = (fiber = head) ? run_on(fiber, take) : yield

      # Whether an exception that leaves the current fiber may get to `fiber` by itself.
      def resuming?(fiber) = fiber.equal?(Fiber.current) || Builtin.call(Fiber, :to_s, fiber).end_with?("by resuming)>")

      private

      def install_for_fibers
        wrap(Fiber, FiberRaise, :raise)
        wrap(Monitor, Monitors, *Monitors.public_instance_methods(false))
        wrap(Thread::Mutex, Mutexes, *%i[owned? lock try_lock unlock sleep], *(:synchronize if HeldLocks::NEEDED))
        wrap(Thread::ConditionVariable, ConditionWaits, :wait) if RUBY_VERSION >= "4.0" && !Thread::Mutex.frozen?
      end

      def wrap(owner, wrappers, *names)
        return if owner.frozen?

        names = names.reject { |name| owner.private_method_defined?(:"__ruffian_#{name}", false) }
        # One wrapper may call another's original.
        keep_originals(owner, names)
        names.each { |name| replace(owner, name, wrappers.instance_method(name == :initialize ? :set_up : name)) }
      end

      def keep_originals(owner, names)
        names.each { |name| define(owner, :"__ruffian_#{name}", own_method(owner, name), hidden: true) }
      end

      def replace(owner, name, method)
        hidden = owner.private_method_defined?(name)
        verbose = $VERBOSE
        $VERBOSE = nil
        define(owner, name, method, hidden:)
      ensure
        $VERBOSE = verbose
      end

      def define(owner, name, method, hidden:)
        owner.define_method(name, method)
        owner.send(:private, name) if hidden
      end

      def own_method(owner, name)
        prepended = owner.ancestors.take_while { |ancestor| ancestor != owner }
        method = owner.instance_method(name)
        method = method.super_method while prepended.include?(method.owner)
        method
      end
    end

    # A finalizer that is defined before the first handler can still run inside it.
    install("load")
  end
  private_constant :Patches
end
