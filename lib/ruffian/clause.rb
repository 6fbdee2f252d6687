# frozen_string_literal: true

module Ruffian
  # A description of one clause of a handler.
  class Clause
    attr_reader :effect
    # `:in_place`, `:scoped` or `:escaping`.
    attr_reader :kind
    # Why the clause needs a fiber, or nil.
    attr_reader :reason
    # The file and line of the clause's block, or nil.
    attr_reader :source_location

    private_class_method :new

    def initialize(effect, kind, reason, block)
      @effect = effect
      @kind = kind
      @reason = reason
      @source_location = block&.source_location&.first(2)
      freeze
    end

    def to_s
      why = [reason, source_location&.join(":")].compact.join(", ")
      "#{effect.name}: #{kind.name.tr("_", " ")}#{" (#{why})" if reason}"
    end

    def inspect = "#<#{self.class} #{self}>"
  end
end
