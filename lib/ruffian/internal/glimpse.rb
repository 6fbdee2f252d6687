# frozen_string_literal: true

require_relative "redaction"

module Ruffian
  # One short line about a value, with no filtered value in it. It shares no memory with the value, reads
  # only the start of a long String, Array or Hash, and is not upset by anything that `inspect` does.
  class Glimpse
    WIDTH = 80
    # More than is shown, since hiding a value may shorten it.
    STRING_READ = 400
    MOST_VALUES = 10
    LIBRARY_INSPECT = { String => :string, Array => :array, Hash => :hash_of }.freeze

    # Hears of a perform before any clause does, and stops it, so that looking changes nothing.
    module Veto
      def self.call(*) = raise(UsageError, "inspect cannot use effects while Ruffian is describing a value")
    end

    class << self
      def of(value) = new.describe(value)

      def of_each(values)
        shown = values.first(MOST_VALUES).map { |value| of(value) }
        shown << "(#{values.size - MOST_VALUES} more)".freeze if values.size > MOST_VALUES
        shown.freeze
      end

      def of_perform(effect, arguments) = "#{effect.name}(#{of_each(arguments).join(", ")})"

      # Runs the program's own code for a description.
      def quietly(&) = Native.observe(Veto, &)
    end

    def initialize
      @text = +""
      @keys = []
      @root = nil
    end

    def describe(value)
      add(value)
      (full? ? "#{@text[0, WIDTH - 3]}..." : @text).freeze
    end

    private

    def full? = @text.length > WIDTH

    def add(value)
      return if full?

      case value
      when Integer, Float, Symbol, nil, true, false then write(value.inspect)
      else send(LIBRARY_INSPECT.fetch(Native.class_of(value), :object), value)
      end
    end

    def string(value) = redact(Filter.current.rewrite(@keys, value, @root)[0, STRING_READ].inspect)

    def array(values) = list("[", values.first(WIDTH), "]") { |value| pair?(value) ? pair(*value) : add(value) }

    # Headers and forms often come as a list of pairs.
    def pair?(value) = Native.class_of(value).equal?(Array) && (value in [String | Symbol, _])

    def pair(key, value)
      write("[")
      entry(key, ", ", value)
      write("]")
    end

    def hash_of(pairs)
      @root = pairs if @keys.empty?
      list("{", pairs.first(WIDTH), "}") { |key, value| entry(key, "=>", value) }
    end

    def entry(key, separator, value)
      add(key)
      write(separator)
      Filter.current.hides?(@keys.push(key)) ? write(Filter::MASK) : add(value)
      @keys.pop
    end

    def list(opening, items, closing)
      write(opening)
      items.each_with_index do |item, index|
        break if full?

        write(", ") if index.positive?
        yield item
      end
      write(closing)
    end

    def object(value)
      redact(Glimpse.quietly { String.new(value.inspect) })
    rescue Mishap
      write("#<#{Builtin.call(Module, :to_s, Native.class_of(value))}>")
    end

    def redact(text) = write(Redaction.of(text, keys: @keys, root: @root, width: WIDTH))

    def write(text)
      line = text[0, WIDTH + 1].encode(Encoding::UTF_8, invalid: :replace, undef: :replace)
      @text << line.gsub(/[[:cntrl:]]/) { |character| character.dump[1..-2] }
    end
  end
  private_constant :Glimpse
end
