# frozen_string_literal: true

require_relative "internal/constant_names"
require_relative "internal/origin"
require_relative "internal/reloading"
require_relative "signature"

module Ruffian
  # Something that code can perform and a handler can handle. Effects form trees, as exception
  # classes do: a clause for an effect also takes its descendants.
  #
  # The extension defines `perform`, `handled?`, `parent` and `signature`.
  class Effect
    # The extension's memo slots, which can be filled even in a frozen effect.
    ID = 0
    CONSTANT_NAME = 1
    HAS_DEFAULT = 2
    private_constant :ID, :CONSTANT_NAME, :HAS_DEFAULT

    # Makes a child of `parent`. This is Ruff's spelling of `new(parent)`.
    def self.<<(parent)
      raise Faults.not_an_effect(parent) unless Effect === parent # rubocop:disable Style/CaseEquality
      return new(parent) unless instance_method(:initialize).arity.zero?

      # A subclass written for Ruff takes no parent, and calls `super` without one.
      allocate.tap { |effect| effect.instance_exec { initialize if (@declared_parent = parent) } }
    end

    # `takes` (an Array) and `returns` are patterns for `===`. A child has its parent's.
    # The block answers when no handler does, also for descendants that have no block of their own.
    def initialize(parent = @declared_parent, name: nil, takes: nil, returns: nil, &default)
      raise Faults.not_an_effect(parent) unless parent in Effect | nil

      name = checked_name(name)
      place = Origin.place
      Reloading.prepare if place.last
      establish(parent, Signature.send(:declare, parent, takes, returns), name, place, ConstantNames.now)
      fall_back_on(default).then { memo(HAS_DEFAULT, true) } if default
    end

    # The `name:` given, else the constant that holds the effect, else where it was made.
    def name = origin_fields.first || constant_name || origin.site
    alias to_s name

    # The effect itself, then each ancestor up to the root.
    def ancestors
      effects = [self]
      effects << effects.last.parent while effects.last.parent
      effects
    end

    def inspect
      "#<#{self.class} #{ancestors.map(&:name).join(" < ")}>"
    rescue UsageError
      "#<#{self.class} uninitialized>"
    end

    # As for classes: -1 for a descendant of `other`, 1 for an ancestor, and nil if unrelated.
    def <=>(other)
      return unless other in Effect
      return self == other ? 0 : -1 if subeffect_of?(other)

      1 if other.send(:subeffect_of?, self)
    end

    def <(other) = compare(other)&.negative?

    def <=(other) = compare(other)&.<=(0)

    def >(other) = compare(other)&.positive?

    def >=(other) = compare(other)&.>=(0)

    # Whether `other` is this effect or a descendant, so that `case` follows the hierarchy.
    def ===(other) = (other in Effect) && other.send(:subeffect_of?, self)

    # A copy is the same effect as its original.
    def ==(other) = equal?(other) || ((other in Effect) && original.equal?(other.send(:original)))
    alias eql? ==

    def hash = original.object_id.hash

    # Ruff's identity for an effect: an object whose class descends from that of the parent's.
    def id
      memo(ID, nil) || ancestors.reverse.inject(nil) { |above, effect| effect.send(:original).send(:id_under, above) }
    end

    private

    def origin = Origin.new(*origin_fields)

    def constant_name
      return original.send(:constant_name) unless equal?(original)

      memo(CONSTANT_NAME, nil) || held_by(ConstantNames.of(self))
    end

    def default? = ancestors.any? { |effect| effect.send(:original).send(:memo, HAS_DEFAULT, nil) }

    def held_by(constant) = memo(CONSTANT_NAME, constant && -constant)

    def id_under(parent_id) = memo(ID, nil) || memo(ID, Class.new(parent_id&.class || Object).new.freeze)

    def compare(other)
      raise Faults.not_an_effect(other) unless other in Effect

      self <=> other
    end

    def checked_name(name)
      return name && -name.to_s if name in String | Symbol | nil

      raise UsageError, "an effect's name must be a String or a Symbol, not #{Faults.describe(name)}"
    end
  end
end
