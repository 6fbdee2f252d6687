# frozen_string_literal: true

module Signatures
  # What a user can reach from a module, found by reflection.
  class PublicApi
    Entry = Struct.new(:owner, :kind, :name) do
      def to_s = "#{owner}#{kind == :singleton ? "." : "#"}#{name}"
    end
    # What `Struct.new` gives to every class that it makes.
    STRUCT_METHODS = Struct.new(:member).singleton_methods(false).freeze

    def initialize(root)
      @root = root
    end

    # The public modules, and the gem's private ones that they inherit methods from.
    def modules
      @modules ||= below(@root).flat_map { |mod| mod.ancestors + mod.singleton_class.included_modules }
                               .uniq.select { |mod| ours?(mod) }
    end

    def entries = @entries ||= modules.flat_map { |mod| entries_of(mod) }

    # The names of the public constants that are not modules.
    def constants
      below(@root).flat_map do |mod|
        mod.constants(false).reject { |name| mod.const_get(name).is_a?(Module) }.map { |name| "#{mod}::#{name}" }
      end
    end

    private

    def ours?(mod) = mod.equal?(@root) || mod.name&.start_with?("#{@root}::")

    def below(mod)
      inner = mod.constants(false).map { |name| mod.const_get(name) }.grep(Module)
      [mod, *inner.select { |child| child.name.start_with?("#{mod}::") }.flat_map { |child| below(child) }]
    end

    # The gem's Structs are frozen.
    def writers_of(mod) = mod < Struct ? mod.members.map { |member| :"#{member}=" } : []

    def entries_of(mod)
      singleton = mod.singleton_class.public_instance_methods(false) - (mod < Struct ? STRUCT_METHODS : [])
      instance = mod.public_instance_methods(false) - writers_of(mod)
      instance << :initialize if mod.respond_to?(:new) && mod.private_method_defined?(:initialize, false)
      { singleton:, instance: }.flat_map { |kind, names| names.map { |name| Entry.new(mod, kind, name) } }
    end
  end
end
