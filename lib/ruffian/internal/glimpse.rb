# frozen_string_literal: true

module Ruffian
  # One short line about a value. It shares no memory with the value, reads only the start of a
  # long String, Array or Hash, and is not upset by anything that `inspect` does.
  class Glimpse
    WIDTH = 80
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
    end

    def initialize
      @text = +""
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

    def string(value) = write(value[0, WIDTH].inspect)

    def array(values) = list("[", values.first(WIDTH), "]") { |value| add(value) }

    def hash_of(pairs)
      list("{", pairs.first(WIDTH), "}") do |key, value|
        add(key)
        write("=>")
        add(value)
      end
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
      write(Native.observe(Veto) { String.new(value.inspect) })
    rescue Exception => e # rubocop:disable Lint/RescueException
      raise if (e in SignalException | SystemExit | Unwind) || Crossing.timeout?(e)

      write("#<#{Builtin.call(Module, :to_s, Native.class_of(value))}>")
    end

    def write(text)
      line = text[0, WIDTH + 1].encode(Encoding::UTF_8, invalid: :replace, undef: :replace)
      @text << line.gsub(/[[:cntrl:]]/) { |character| character.dump[1..-2] }
    end
  end
  private_constant :Glimpse
end
