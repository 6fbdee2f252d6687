# frozen_string_literal: true

# For specs of matchers.
module MatcherFailures
  # The message with which the block's expectation fails, with `HERE` for each position in its file.
  def failure_of(&block)
    yield
    raise "the expectation passed"
  rescue RSpec::Expectations::ExpectationNotMetError => e
    e.message.gsub(/\S*#{Regexp.escape(File.basename(block.source_location.first))}:\d+/, "HERE")
  end
end
