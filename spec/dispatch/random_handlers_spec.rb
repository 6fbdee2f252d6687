# frozen_string_literal: true

require_relative "random_handlers/program"

# The oracle's programs have no `ensure`, `answer`, `rescue`, `k.raise` or `return`. These do.
RSpec.describe "Random nests of handlers", :slow do
  def outcomes(seed, **features)
    [false, true].map { |in_fibers| RandomHandlers::Program.new(seed, in_fibers:, **features).outcome }
  end

  def seeds_where(count = 4000, &) = (1..count).select(&).first(5)

  it "mean the same with fibers and without, when ensure clauses perform" do
    expect(seeds_where { |seed| outcomes(seed, busy_ensures: true).uniq.size > 1 }).to be_empty
  end

  it "mean the same with fibers and without, when clauses return" do
    expect(seeds_where { |seed| outcomes(seed, returns: true).uniq.size > 1 }).to be_empty
  end

  # Here they may differ: an abort from an ensure cancels a plain jump, but not an unwinding.
  it "run every ensure and let no Unwind out, when they do both" do
    expect(seeds_where { |seed| outcomes(seed, returns: true, busy_ensures: true).any?(&:faulty?) }).to be_empty
  end

  it "come to an end and run every ensure, when any of their code throws" do
    expect(seeds_where { |seed| outcomes(seed, throws: true, busy_ensures: true).any?(&:faulty?) }).to be_empty
  end
end
