# frozen_string_literal: true

module Ruffian
  module Standard
    # Gives a standard module the methods of one `Instance`, and `named`, which makes another such
    # module that a class can include.
    module Facade
      METHOD_NAME = /\A[[:lower:]_][[:word:]]*\z/

      # `methods` pairs each name to define with the operation behind it. They are compiled from
      # source because Ractors cannot share the blocks of `define_method`.
      def self.bind(target, instance, methods)
        constants = { RUFFIAN_INSTANCE: instance, RUFFIAN_SLOT: instance.send(:slot) }
        constants.each { |name, value| target.const_set(name, value) }
        target.private_constant(*constants.keys)
        methods.each do |name, operation|
          parameters, call = instance.send(:shortcuts).fetch(operation) { forwarding(instance.method(operation)) }
          target.module_eval <<~RUBY, __FILE__, __LINE__ + 1
            def #{name}(#{parameters}) # def with_current_user(value, &block)
              #{call}                  #   RUFFIAN_SLOT.with(value, &block)
            end                        # end
          RUBY
        end
      end

      # `(...)` allocates on every call, so it is kept for optional parameters.
      def self.forwarding(method)
        parameters = method.parameters.map { |kind, name| { req: name, block: "&block" }[kind] }
        list = parameters.all? ? parameters.join(", ") : "..."
        [list, "RUFFIAN_INSTANCE.#{method.name}(#{list})"]
      end

      def self.bind_singleton(target, instance)
        operations = instance.class.public_instance_methods(false) | [:eff]
        natives = instance.send(:natives)
        operations -= natives.instance_methods if natives
        bind(target.singleton_class, instance, operations.zip(operations))
        return unless natives

        instance.send(:slot).send(:stand_behind, target)
        natives.instance_methods.each { |name| target.define_singleton_method(name, natives.instance_method(name)) }
      end

      # A module with effects of its own. It has this module's methods, and gives a class that
      # includes it plain methods such as `name` and `with_name`.
      def named(name, **options)
        unless (name in Symbol | String) && METHOD_NAME.match?(name)
          Check.wrong("the name", "a plain method name such as :current_user", name)
        end

        instance = self::Instance.new(name, **options).freeze
        Module.new.tap do |mixin|
          Facade.bind_singleton(mixin, instance)
          Facade.bind(mixin, instance, @plain_methods.transform_keys { |pattern| format(pattern, name) })
        end
      end

      private

      # `plain_methods` maps a format for each method's name to the operation behind it.
      def expose(plain_methods)
        @plain_methods = Ractor.make_shareable(plain_methods)
        Facade.bind_singleton(self, self::Instance.new.freeze)
      end

      def append_features(_base)
        raise UsageError, "#{self} has no methods to include; include #{self}.named(:a_name) instead"
      end
      alias extend_object append_features
    end
    private_constant :Facade
  end
end
