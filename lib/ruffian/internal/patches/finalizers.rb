# frozen_string_literal: true

module Ruffian
  module Patches
    # A finalizer runs in the middle of any code, so it must see none of that code's handlers.
    module Finalizers
      # It equals another for the same callable, since Ruby defines such a pair only once.
      Finalizer = Struct.new(:callable) do
        def call(id) = Native.without_handlers { callable.call(id) }
      end

      def define_finalizer(object, *callables, &block)
        callable = callables.fetch(0, block)
        # Ruby itself words the errors and the warning for these.
        if callables.size > 1 || Finalizers.faulty?(callable, object)
          return __ruffian_define_finalizer(object, *callables, &block)
        end

        __ruffian_define_finalizer(object, Finalizer.new(callable)).then { |level, _| [level, callable] }
      end

      def self.faulty?(callable, object)
        return true unless Builtin.call(Kernel, :respond_to?, callable, :call)

        case callable
        when Method then callable.receiver.equal?(object)
        when Proc then !callable.source_location.nil? && callable.binding.receiver.equal?(object)
        else callable.equal?(object)
        end
      rescue ArgumentError
        false
      end
    end
  end
end
