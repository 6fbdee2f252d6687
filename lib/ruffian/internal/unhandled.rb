# frozen_string_literal: true

module Ruffian
  # Words the error for a perform that found no clause.
  class Unhandled
    HANDLERS_SHOWN = 10
    NAMES_SHOWN = 20

    # The handlers and the restarts' names come innermost first.
    def initialize(effect, arguments, handlers, restarts = [])
      @effect = effect
      @arguments = arguments
      @handlers = handlers
      @restarts = restarts
    end

    def error
      message = ["no handler for #{lineage}; #{remedy}.", restarts, handlers].compact.join(" ")
      UnhandledEffectError.new(message, effect: @effect, arguments: @arguments)
    end

    private

    def lineage = abridge(@effect.ancestors, NAMES_SHOWN, &:name).join(" < ")

    def remedy
      handled, performed = namesakes
      return "perform it inside Ruffian.handler.on(...) { ... }.run { ... }" unless handled

      if Reloading.superseded?(handled, performed)
        "a handler of #{handled.name} is left over from before a reload of the code, and takes only the old " \
          "effects; build it again after each reload, as in a method or in Rails' to_prepare"
      elsif Reloading.superseded?(performed, handled)
        "this effect is left over from before a reload of the code, and the handler of #{handled.name} takes " \
          "only the new ones; look its constant up each time, and keep it nowhere that outlives a reload"
      else
        "a handler takes a different effect that is also called #{handled.name}; make it once, and share it"
      end
    end

    # An effect that a handler takes, and the performed one or ancestor that a reader would mistake for it.
    def namesakes
      lineage = @effect.ancestors.first(NAMES_SHOWN).to_h { |effect| [effect.name, effect] }
      handled = @handlers.first(HANDLERS_SHOWN).flat_map(&:clauses).map(&:effect)
                         .find { |effect| lineage.fetch(effect.name, effect) != effect }
      [handled, lineage[handled.name]] if handled
    end

    def restarts
      "Restarts on offer: #{abridge(@restarts.uniq, NAMES_SHOWN, &:inspect).join(", ")}." unless @restarts.empty?
    end

    def handlers
      return "No handler is present." if @handlers.empty?

      ["Handlers present, innermost first:", *abridge(@handlers, HANDLERS_SHOWN, &:inspect)].join("\n  ")
    end

    def abridge(items, limit, &)
      shown = items.first(limit).map(&)
      items.size > limit ? shown << "(#{items.size - limit} more)" : shown
    end
  end
  private_constant :Unhandled
end
