# frozen_string_literal: true

require_relative "../internal/position"

module Ruffian
  class Trace
    # A handler, without its blocks and all that they refer to.
    class HandlerSummary
      MOST_EFFECTS = 5
      private_constant :MOST_EFFECTS

      # The effects of its first few clauses.
      attr_reader :effects
      # The file and line of its first clause, or nil.
      attr_reader :source_location

      private_class_method :new

      def initialize(handler)
        clauses = handler.clauses
        @effects = clauses.first(MOST_EFFECTS).map(&:effect).freeze
        @more = clauses.size - @effects.size
        @source_location = clauses.first&.source_location.freeze
        freeze
      end

      def to_s
        return "a handler of no effects" if effects.empty?

        "the handler of #{effects.map(&:name).join(", ")}#{" and #{@more} more" if @more.positive?}"
      end

      def inspect = "#<#{self.class} #{self}>"
    end

    # One thing that happened. It holds descriptions of the program's values, never the values.
    class Event
      BLANK = { kind: nil, effect: nil, arguments: [].freeze, value: nil, handler: nil, clause: nil, passed: [].freeze,
                passed_count: 0, source_location: nil, depth: 0, thread_id: nil }.freeze
      HEADLINES = {
        perform: "perform %<effect>s(%<arguments>s)",
        resume: "resume %<effect>s with %<value>s",
        raise: "resume %<effect>s by raising %<value>s",
        restart: "restart from %<effect>s with %<value>s",
        default: "answer %<effect>s by its default with %<value>s",
        discard: "discard the continuation of %<effect>s",
        abort: "abort from %<effect>s with %<value>s",
        rescue: "abort from %<effect>s to its rescue clause",
        fail: "abort from %<effect>s, whose clause raised %<value>s",
        unwind: "unwind the clause for %<effect>s",
        return: "return %<value>s from the body of %<handler>s",
        exception: "leave the trace by raising %<value>s"
      }.freeze
      private_constant :BLANK, :HEADLINES

      BLANK.each_key { |field| attr_reader field }

      private_class_method :new

      def initialize(**fields)
        BLANK.merge(fields).each { |field, value| instance_variable_set(:"@#{field}", value) }
        freeze
      end

      # Why a perform went to its clause: `:exact`, `:ancestor`, `:default` or `:unhandled`. Nil for other events.
      def match
        return unless kind == :perform
        return effect.send(:default?) ? :default : :unhandled unless clause

        clause.effect == effect ? :exact : :ancestor
      end

      def to_h = BLANK.to_h { |field, _| [field, public_send(field)] }.merge(match:)

      def deconstruct_keys(_keys) = to_h

      def to_s = [headline, *(search if kind == :perform)].join("\n  ")

      def inspect = "#<#{self.class} #{headline}>"

      private

      def headline
        words = format(HEADLINES.fetch(kind), effect: effect&.name, arguments: arguments.join(", "), value:, handler:)
        "#{words} at #{Position.show(source_location)}"
      end

      def search
        lines = passed.map { |other| "passes #{other}#{place_of(other)}" }
        lines << "passes #{passed_count - passed.size} more" if passed_count > passed.size
        lines << choice
      end

      def choice
        return "finds no handler#{", and takes its default" if match == :default}" unless clause

        why = match == :exact ? "its own clause" : "the clause for #{clause.effect.name}, its closest ancestor with one"
        how = [clause.kind.name.tr("_", " "), clause.reason].compact.join(": ")
        "takes #{why} (#{how})#{place_of(clause)}"
      end

      # A standard module's clause may have no block.
      def place_of(source) = source.source_location && " at #{Position.show(source.source_location)}"
    end
  end
end
