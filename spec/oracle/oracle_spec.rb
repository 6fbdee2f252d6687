# frozen_string_literal: true

require_relative "campaign"

RSpec.describe "The oracle", :slow do
  let(:driver) { Oracle::Driver.new }
  let(:example) { driver.case_of(<<~MEFF) }
    effect A : int -> int
    effect B <: A
    with handler { A(x; k) -> k x; B(y; j) -> 1 + j y } handle A 1 + B 2
  MEFF

  def edited(original, text, replacement)
    original.dup.tap { |copy| copy.ruby = original.ruby.gsub(text, replacement) }
  end

  def reached_by(body)
    Oracle::Comparison.new(driver.case_of("effect A : int -> int\neffect B <: A\n#{body}")).coverage.reached
  end

  it "finds that the gem and the engines agree, on programs that reach every kind of clause" do
    campaign = Oracle::Campaign.new(driver).run(300)
    expect(campaign).to be_passed, campaign.to_s
    expect(campaign.compared).to eq 300
    expect(campaign.tally.values).to all be_positive
  end

  it "notes what a program reaches" do
    expect(reached_by("with handler { A(x; k) -> k x } handle A 1")).to contain_exactly(:in_place, :in_place_resume)
    expect(reached_by("with handler { A(x; k) -> 1 + k x; return v -> v } handle B 1"))
      .to contain_exactly(:scoped, :scoped_resume, :ancestor, :value_clause)
    expect(reached_by("with handler { A(x; k) -> 0 } handle with handler { B(x; k) -> k (B x) } handle B 1"))
      .to include(:reperform, :abort).and(satisfy { |reached| !reached.include?(:in_place_resume) })
  end

  it "notices a different result" do
    expect(Oracle::Comparison.new(example)).to be_agree
    comparison = Oracle::Comparison.new(edited(example, "1 + j", "2 + j"))
    expect(comparison).not_to be_agree
    expect(comparison.to_s).to match(/reference.*:\n  result: 4\n.*\ngem, fast path.*:\n  result: 5\n/)
  end

  it "notices a different order of effects with the same result" do
    swapped = edited(example, "A.perform(1) + B.perform(2)", "B.perform(2) + A.perform(1)")
    expect(Oracle::Comparison.new(swapped)).not_to be_agree
  end

  it "notices a fault that only forced fibers show" do
    forced = edited(example, "A.perform(1)", "A.perform(Internals.native.fibers_forced? ? 9 : 1)")
    expect(Oracle::Comparison.new(forced).to_s).to include "\ngem, fibers forced:\n  result: 12\n"
  end

  it "notices one engine that differs, and a clause of the wrong kind" do
    example.engines[:flattened][:result] = "0"
    expect(Oracle::Comparison.new(example)).not_to be_agree
    example.engines.delete(:flattened)
    example.clauses[0] = "scoped"
    expect(Oracle::Comparison.new(example)).not_to be_agree
    expect(Oracle::Comparison.new(example).to_s).to end_with "clause 0 is scoped, but the gem ran it as in_place"
  end

  it "shrinks a disagreement" do
    # A gem that knew no hierarchy.
    %i[generate simplifications].each do |method|
      allow(driver).to receive(method).and_wrap_original do |original, *arguments|
        original.call(*arguments).lazy.map { |found| edited(found, /Effect\.new\(E\d+, /, "Effect.new(") }
      end
    end
    campaign = Oracle::Campaign.new(driver).run(20)
    expect(campaign.smallest.example.source).to match(/^with handler \{ E\d\(\w+; \w+\) -> 0 \} handle E\d 0$/)
    expect(campaign.to_s).to include "shows a disagreement", "result: unhandled E"
  end
end
