# frozen_string_literal: true

require_relative "internal/glimpse"

# The bridges between effects and Ruby's exceptions.
module Ruffian
  # An effect that `Ruffian.raising` turned into an exception.
  class EffectError < StandardError
    include Error

    attr_reader :effect, :arguments

    def initialize(message = nil, effect: nil, arguments: [])
      super(message || (effect && Glimpse.of_perform(effect, arguments)))
      @effect = effect
      @arguments = arguments
    end
  end

  class << self
    # A handler that raises an `EffectError` at each perform of the effects or their descendants.
    def raising(*effects, as: EffectError)
      raise UsageError, "raising needs an effect; pass the top of each branch that is to raise" if effects.empty?

      unless (as in Class) && as <= EffectError
        raise UsageError, "as: must be a subclass of Ruffian::EffectError, not #{Faults.describe(as)}; " \
                          "for any other exception, write on(effect) { |k| k.raise(...) }"
      end

      handler.on(*effects) { |k, *arguments| k.raise(as.new(effect: k.effect, arguments:)) }
    end

    # Runs the block. If it raises one of the Hash's exception classes, this performs the effect of
    # the most specific with the exception, and returns what that is resumed with.
    def rescuing(effects = nil)
      check_rescued(effects)
      raise Faults.missing_block(:rescuing) unless block_given?

      begin
        yield
      rescue *effects.keys => e
        raise if (e in Unwind) || Crossing.timeout_in_flight?(e)

        effects.fetch(closest_rescued(effects.keys, e)).perform(e)
      end
    end

    private

    def check_rescued(effects)
      unless (effects in Hash) && !effects.empty? && effects.each_key.all? { |key| rescuable?(key) }
        raise UsageError, "rescuing needs exception classes and their effects, as in rescuing(KeyError => Missing), " \
                          "not #{Faults.describe(effects)}"
      end

      effects.each_value { |effect| raise Faults.not_an_effect(effect) unless effect in Effect }
    end

    def rescuable?(key) = (key in Class) ? key <= Exception : (key in Module)

    # A module may match by an `===` of its own, without being an ancestor.
    def closest_rescued(modules, error)
      ancestors = error.singleton_class.ancestors
      matching = modules.select { |candidate| candidate === error } # rubocop:disable Style/CaseEquality
      matching.min_by { |candidate| ancestors.index(candidate) || ancestors.size }
    end
  end
end
