# frozen_string_literal: true

module Ruffian
  module DryEffects
    # Results that are computed once within a block. Its effect is answered with the store.
    module Cache
      SCOPES = Registry.new { |scope| Calls.reading("Cache(#{scope.inspect})") }

      class << self
        def operations(scope = nil, shared: false, as: :cache, **methods)
          methods = scope if scope.is_a?(Hash)
          scope, names = methods.first || [scope, as]
          eff, slot = SCOPES[scope]
          Mixin.new(eff) { |mixin| Array(names).each { |name| define_cached(mixin, name, slot, shared) } }
        end

        def handler(scope, as: :with_cache, **)
          eff, slot = SCOPES[scope]
          Mixin.new(eff) do |mixin|
            mixin.define_method(as) do |store = {}, &body|
              slot.with(Calls.check("the cache", store, :key?, :[], :[]=), &body)
            end
          end
        end

        private

        # With no block, the method caches the one that it is prepended to.
        def define_cached(mixin, name, slot, shared)
          mixin.define_method(name) do |*arguments, &compute|
            key = compute ? [arguments] : [name, arguments]
            key.unshift(self) unless shared
            key = arguments if shared && compute
            store = slot.get
            next store[key] if store.key?(key)

            store[key] = compute ? compute.call : super(*arguments)
          end
          mixin.send(:ruby2_keywords, name)
        end
      end
    end
  end
end
