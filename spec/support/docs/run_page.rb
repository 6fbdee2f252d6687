# frozen_string_literal: true

# Runs the Ruby blocks of one Markdown page, in order: ruby -Ilib spec/support/docs/run_page.rb PAGE
#
#   expression # => value   The expression's `inspect` must be `value`. The comment may have the next line to itself.
#   # >> text               The block must print these lines, whatever `file:line` positions they name.
#   ```ruby skip            The block is not run.
#
# The page's RSpec examples and Minitest tests run after its last block.

require "stringio"
require "ruffian"
require_relative "block"

# The page's code calls `Docs.check`.
module Docs
  class << self
    attr_accessor :page

    def check(line, value) = page.check(line, value)
  end

  # Runs a page, and gathers what it gets wrong.
  class Page
    POSITION = %r{[\w./-]+\.(?:md|rb):\d+}

    def initialize(path)
      @path = path
      @text = File.read(path, encoding: Encoding::UTF_8)
      @blocks = Block.all_in(@text)
      @claims = @blocks.flat_map(&:claims).to_h { |claim| [claim.line, claim.expected] }
      @unreached = @claims.keys
      @faults = []
    end

    def faults
      require "rspec/core" if @text.include?("RSpec.")
      @blocks.each { |block| run(block) }
      run_examples if defined?(RSpec::Core)
      run_tests if defined?(Minitest::Test)
      @unreached.each { |line| fault(line, "this `# =>` was never reached") }
      @faults
    end

    def check(line, value)
      @unreached.delete(line)
      actual = value.inspect
      fault(line, "expected #{@claims[line]}, got #{actual}") unless actual == @claims[line]
      value
    end

    private

    def run(block)
      expected = block.printed_lines
      return evaluate(block) if expected.empty?

      actual = printed { evaluate(block) }.lines.map(&:rstrip)
      return if without_positions(actual) == without_positions(expected)

      fault(block.first_line, "this block printed:\n#{actual.join("\n")}")
    end

    def evaluate(block) = TOPLEVEL_BINDING.eval(block.checked_code, @path, block.first_line)

    def without_positions(lines) = lines.map { |line| line.gsub(POSITION, "file:line") }

    def printed
      $stdout = StringIO.new
      yield
      $stdout.string
    ensure
      $stdout = STDOUT
    end

    def run_examples
      report = StringIO.new
      status = RSpec::Core::Runner.run(["--options", File::NULL, "--pattern", "none"], report, report)
      @faults << "#{@path}: its examples failed:\n#{report.string}" unless status.zero?
    end

    def run_tests
      passed = false
      report = printed { passed = Minitest.run }
      @faults << "#{@path}: its tests failed:\n#{report}" unless passed
    end

    def fault(line, message) = @faults << "#{@path}:#{line}: #{message}"
  end
end

Docs.page = Docs::Page.new(ARGV.shift)
Docs.page.faults.then { |faults| faults.empty? ? puts("\nThe page ran to its end.") : abort(faults.join("\n")) }
