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

    def remedy = "perform it inside Ruffian.handler.on(...) { ... }.run { ... }"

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
