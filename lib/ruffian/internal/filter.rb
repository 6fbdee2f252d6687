# frozen_string_literal: true

require_relative "mishap"

module Ruffian
  # Says which values to hide, by the rules of Rails' parameter filter. `keys` are those that lead
  # to a value, outermost first.
  class Filter
    MASK = "[FILTERED]"
    DEFAULT = %i[passw secret token _key api-key apikey crypt salt certificate otp ssn cvv cvc authorization
                 cookie].freeze

    class << self
      def current = Ractor.current == Ractor.main ? @main : @shared

      # Other Ractors cannot call the program's Procs, so there they hide every value that one might.
      def install(entries)
        raise UsageError, "set filter_parameters in the main Ractor" unless Ractor.current == Ractor.main

        entries = checked(entries)
        @shared = Ractor.make_shareable(new(entries.map { |entry| Ractor.shareable?(entry) ? entry : // }))
        @main = new(entries)
      end

      private

      def checked(entries)
        unless (entries in Array) && entries.all? { |entry| entry in Symbol | String | Regexp | Proc }
          raise UsageError, "filter_parameters must be an Array of Symbols, Strings, Regexps and Procs, " \
                            "not #{Faults.describe(entries)}"
        end

        entries.map { |entry| (entry in String | Regexp) ? entry.dup.freeze : entry }
      end
    end

    attr_reader :entries

    def initialize(entries)
      @entries = entries.freeze
      @rewriters = entries.grep(Proc)
      patterns = entries.grep_v(Proc).map { |entry| (entry in Regexp) ? entry : /#{Regexp.escape(entry)}/i }
      @for_paths, @for_keys = patterns.partition { |pattern| pattern.source.include?("\\.") }
    end

    def hides?(keys)
      names = keys.map { |key| (key in Symbol | String | Integer) ? key.to_s : "" }
      match?(@for_keys, names.last) || (@for_paths.any? && match?(@for_paths, names.join(".")))
    end

    # What the Procs make of a copy of a String. If one fails, nothing is known to be safe to show.
    def rewrite(keys, string, root)
      return string if @rewriters.empty? || keys.empty?

      arguments = [keys.last.dup, string.dup, root || {}]
      Glimpse.quietly { @rewriters.each { |rewriter| rewriter.call(*arguments.first(rewriter.arity == 2 ? 2 : 3)) } }
      arguments[1]
    rescue Mishap
      MASK
    end

    private

    def match?(patterns, text)
      patterns.any? { |pattern| pattern.match?(text) }
    rescue EncodingError
      true
    end

    install(DEFAULT)
  end
  private_constant :Filter
end
