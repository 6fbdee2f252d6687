# frozen_string_literal: true

module Ruffian
  # The words in a source file that could be constants. They only guide a search, so a wrong one does no harm.
  class Mentions
    LONGEST_FILE = 32 * 1024
    MOST_PRIVATE = 32
    MAYBE_PRIVATE = /^[ \t]*(?:class|module|private_constant)\b(.*)/
    WORD = /\b[A-Z]\w*/

    def initialize(path)
      text = read(path)
      @words = text.scan(WORD).to_h { |word| [word.to_sym, true] }
      @maybe_private = text.scan(MAYBE_PRIVATE).join(" ").scan(WORD).uniq.first(MOST_PRIVATE).map(&:to_sym)
    end

    def include?(constant) = @words.key?(constant)

    # The constants of the module that are worth a look. `Module#constants` leaves out the private ones.
    def constants_of(owner, reflection)
      owner.equal?(Object) ? @words.keys : @maybe_private | reflection.constants(false)
    end

    private

    def read(path)
      (File.binread(path, LONGEST_FILE) if File.file?(path)).to_s
    rescue SystemCallError
      ""
    end
  end
  private_constant :Mentions
end
