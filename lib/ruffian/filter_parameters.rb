# frozen_string_literal: true

require_relative "internal/filter"

# The keys whose values Ruffian never shows.
module Ruffian
  class << self
    # A frozen Array. To add to it, write `Ruffian.filter_parameters += [:pin]`.
    def filter_parameters = Filter.current.entries

    # Takes what Rails' `config.filter_parameters` takes: Symbols, Strings, dotted paths, Regexps and Procs.
    def filter_parameters=(entries)
      Filter.install(entries)
    end
  end
end
