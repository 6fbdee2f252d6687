# frozen_string_literal: true

require_relative "internal/declaration"

# Declaring trees of effects, and looking down them.
module Ruffian
  # Defines a tree of frozen effects as constants of `namespace`, and returns those at its top.
  #
  #   Ruffian.define_effects(self, Failure: { Arithmetic: %i[ZeroDivision Overflow], Missing: [] })
  #
  # `parent:`, `takes:`, `returns:` and the block go to the effects at the top. Every other key names an effect.
  def self.define_effects(namespace, *names, **tree, &)
    options = tree.slice(*Declaration::OPTIONS)
    Declaration.new(namespace).define([*names, tree.except(*options.keys)], **options, &)
  end

  # A parent holds no reference to its children, so that they can be collected. These methods
  # search the heap for them instead.
  class Effect
    # The effects whose parent this is, by name.
    def children = Family.new.children_of(self)

    # Every effect below this one, in the order of `tree`.
    def descendants = Family.new.outline(self).drop(1).map(&:first)

    # A drawing of this effect and its descendants, one on each line.
    def tree = Family.new.outline(self).map { |effect, branch| "#{branch}#{effect.name}" }.join("\n")
  end

  # Who is whose child, among the effects that are alive now.
  class Family
    def initialize
      @children = effects.group_by { |effect| parent_of(effect) }
    end

    # A copy is the same effect as its original.
    def children_of(effect) = @children.fetch(effect, []).map { |child| child.send(:original) }.uniq.sort_by(&:name)

    # Pairs of an effect and the lines that lead to it. It does not recurse, as a tree may be deep.
    def outline(root)
      pending = [[root, "", ""]]
      rows = []
      until pending.empty?
        effect, branch, trunk = pending.pop
        rows << [effect, branch]
        children_of(effect).reverse.each_with_index do |child, index|
          pending << (index.zero? ? [child, "#{trunk}└── ", "#{trunk}    "] : [child, "#{trunk}├── ", "#{trunk}│   "])
        end
      end
      rows
    end

    private

    # Once a Ractor has started, a walk of the heap sees only shareable objects. While one runs, it can crash the VM.
    def effects
      on_heap = Ractor.count == 1 ? ObjectSpace.each_object(Effect).to_a : []
      on_heap + ConstantNames.remember(ConstantSearch.everywhere)
    end

    def parent_of(effect)
      effect.parent
    rescue UsageError # It is allocated, but not initialized.
      nil
    end
  end
  private_constant :Family
end
