# frozen_string_literal: true

require "rbconfig"

# Runs in a later Ruby, and lists its bytecode for the Ruby that has the extension.
module Listings
  class << self
    def report(sources)
      facts = { version: RUBY_VERSION, instructions: RubyVM::INSTRUCTION_NAMES.to_a,
                clauses: sources.to_h { |source| [source, portable(of_clause(source))] }, library: portable(library) }
      [Marshal.dump(facts)].pack("m0")
    end

    private

    def of_clause(source) = RubyVM::InstructionSequence.of(eval(source))&.to_a # rubocop:disable Security/Eval

    def library
      files = Dir[File.join(RbConfig::CONFIG["rubylibdir"], "{*,net/*,net/http/*,rubygems/*}.rb")]
      files.flat_map { |file| outermost(RubyVM::InstructionSequence.compile(File.read(file, encoding: "UTF-8"), file)) }
    end

    # The analysis reads the blocks within these by itself.
    def outermost(code)
      code.to_enum(:each_child).flat_map do |child|
        listing = child.to_a
        %i[method block].include?(listing[9]) ? [listing] : outermost(child)
      end
    end

    # The analysis looks at no other kind of operand.
    def portable(value)
      case value
      when Array then value.map { portable(_1) }
      when Hash then value.to_h { |key, item| [portable(key), portable(item)] }
      when Integer, Symbol, String, nil, true, false then value
      else value.inspect
      end
    end
  end
end
