# frozen_string_literal: true

require "ruffian"
require "total.so"

# Adds up, in Rust, the Integers with which a Ruby handler answers `Next`, until it answers nil.
module Total
  Next = Ruffian::Effect.new

  def self.call
    run = Run.new
    sum = run.advance(nil)
    sum = run.advance(Next.perform) until sum
    sum
  ensure
    run&.free
  end
end
