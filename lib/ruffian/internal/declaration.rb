# frozen_string_literal: true

module Ruffian
  # One call of `Ruffian.define_effects`. It makes every effect before it sets any constant, so a
  # faulty tree defines nothing.
  class Declaration
    OPTIONS = %i[parent takes returns].freeze
    CONSTANT = /\A[[:upper:]][[:word:]]*\z/

    def initialize(namespace)
      unless namespace in Module
        raise UsageError, "define_effects needs the module that is to hold the constants, not " \
                          "#{Faults.describe(namespace)}; pass self in a module's body, or Object at the top level"
      end

      @namespace = namespace
      @effects = {}
      @left_behind = []
    end

    def define(tree, parent: nil, **signature, &default)
      tops = grow(tree, parent, { **signature, default: })
      raise UsageError, "define_effects was given no effects; name some, as in Failure: %i[Missing]" if tops.empty?

      @effects.each { |constant, effect| set(constant, effect) }
      tops
    end

    private

    def grow(tree, parent, options = {})
      case tree
      when nil then []
      when Array then tree.flat_map { |branch| grow(branch, parent, options) }
      when Hash then tree.map { |name, below| make(name, parent, options).tap { |effect| grow(below, effect) } }
      else [make(tree, parent, options)]
      end
    end

    def make(name, parent, options)
      constant = constant_for(name)
      effect = Effect.new(parent, name: full_name(constant), **options.except(:default), &options[:default]).freeze
      return @effects[constant] = effect if free?(constant, effect)

      raise UsageError, "#{full_name(name)} would be defined twice; choose another name, or pass it as parent:"
    end

    def free?(constant, effect)
      return false if @effects.key?(constant)
      return true unless @namespace.const_defined?(constant, false)

      Reloading.left_behind?(@namespace, constant, effect.send(:origin).file) && (@left_behind << constant)
    end

    def set(constant, effect)
      @namespace.send(:remove_const, constant) if @left_behind.include?(constant)
      @namespace.const_set(constant, effect)
    end

    def constant_for(name)
      return name.to_sym if (name in Symbol | String) && CONSTANT.match?(name)

      raise UsageError, "#{Faults.describe(name)} cannot name an effect's constant; use a Symbol such as :NotFound " \
                        "(the options are parent:, takes: and returns:, at the top of the tree)"
    end

    def full_name(constant)
      owner = Builtin.call(Module, :name, @namespace)
      owner.nil? || owner == "Object" || owner.start_with?("#<") ? constant.to_s : "#{owner}::#{constant}"
    end
  end
  private_constant :Declaration
end
