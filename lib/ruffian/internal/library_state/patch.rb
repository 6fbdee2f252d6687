# frozen_string_literal: true

module Ruffian
  module LibraryState
    # Wraps a method of another library where it stands. A prepended module would recurse for ever
    # once a third library made an alias chain of the same method.
    module Patch
      LOCK = Thread::Mutex.new
      @wrapped = []

      # The block gets the present method, and returns a lambda to be the new one. Each is wrapped once.
      def self.wrap(owner, name)
        LOCK.synchronize do
          next if @wrapped.include?([owner, name]) || !(original = own_method(owner, name))

          @wrapped << [owner, name]
          hidden = owner.private_method_defined?(name)
          # Defining it as itself first keeps `ruby -w` from warning of the redefinition.
          owner.define_method(name, original)
          owner.define_method(name, yield(original))
          owner.send(:private, name) if hidden
        end
        true
      end

      def self.own_method(owner, name)
        return unless owner.method_defined?(name) || owner.private_method_defined?(name)

        prepended = owner.ancestors.take_while { |ancestor| ancestor != owner }
        method = owner.instance_method(name)
        method = method.super_method while method && prepended.include?(method.owner)
        method
      end
    end
  end
end
