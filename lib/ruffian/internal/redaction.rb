# frozen_string_literal: true

require "strscan"
require_relative "filter"

module Ruffian
  # Hides filtered values in text: what `inspect` prints, and the JSON, queries, headers and URLs inside
  # its Strings. Where a value's end is in doubt, it hides more.
  class Redaction
    WORD = /[[:word:]][[:word:].%-]*+/
    KEY = /:?["']([^"'\\]*+)["']\s*(?:=>|=|:(?!:))\s*|[:@]?(#{WORD})[?!\]]?(?: ?=>? ?|: +)/
    STRING = /"(?:[^"\\]++|\\.)*+"/m
    OPENING = /#<[[:word:]:]*|[{\[(]/
    CLOSING = /[}\])>]/
    # A quote straight after a word opens no String.
    OTHER = /#{WORD}"?|=>|./m
    END_OF_VALUE = /[\r\n]|[,;&]? *#{CLOSING}|(?:[,;&] *| +)#{KEY}/
    # A long password may have been cut off before its `@`.
    URL_LOGIN = %r{(://[^\s/:"\[]*+:)(?:[^\s/?"]+(?=@)|[^\s/?"]{80,}\z)}
    ESCAPES = { '\"' => '"', "\\\\" => "\\", '\n' => "\n", '\r' => "\r" }.freeze

    # `keys` lead to the text, from the Hash `root`. It may stop once it has more than `width` characters.
    def self.of(text, keys: [], root: nil, width: Float::INFINITY)
      text = text.encode(Encoding::UTF_8, invalid: :replace, undef: :replace)
      text.match?(/[=:]/) ? new(text, keys, root).take(width) : text
    end

    def initialize(text, keys, root)
      @scanner = StringScanner.new(text)
      @root = root
      @filter = Filter.current
      # The keys that lead to each bracket that is open, and to the next value.
      @open = [keys]
      @keys = keys
    end

    def take(width)
      shown = +""
      shown << token until @scanner.eos? || shown.length > width
      shown
    end

    private

    def token
      return url_login if @scanner.scan(URL_LOGIN)
      return pair if @scanner.scan(KEY)
      return string if @scanner.scan(STRING)

      if @scanner.scan(OPENING) then @open << @keys
      elsif @scanner.scan(CLOSING) then @keys = (@open.size > 1 ? @open.pop : @keys)
      else
        @scanner.scan(OTHER)
      end
      @scanner.matched
    end

    def pair
      label = @scanner.matched
      @keys = [*@open.last, @scanner[1] || @scanner[2]]
      return label unless @filter.hides?(@keys)

      skip_value
      label + Filter::MASK
    end

    def url_login = @filter.hides?([*@keys, :password]) ? @scanner[1] + Filter::MASK : @scanner.matched

    def string
      literal = @scanner.matched
      content = literal[1..-2].gsub(/\\["\\nr]/, ESCAPES)
      shown = Redaction.of(@filter.rewrite(@keys, content, @root), keys: @keys, root: @root)
      shown == content ? literal : shown.inspect
    end

    def skip_value
      return if @scanner.skip(STRING)
      return @scanner.terminate if @scanner.match?(/"/)
      return skip_brackets if @scanner.skip(OPENING)

      @scanner.skip(OPENING) ? skip_brackets : skip_token until @scanner.eos? || @scanner.match?(END_OF_VALUE)
    end

    def skip_brackets
      depth = 1
      until depth.zero? || @scanner.eos?
        next depth += 1 if @scanner.skip(OPENING)

        @scanner.skip(CLOSING) ? depth -= 1 : skip_token
      end
    end

    def skip_token = @scanner.skip(STRING) || @scanner.skip(OTHER)
  end
  private_constant :Redaction
end
