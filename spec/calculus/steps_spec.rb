# frozen_string_literal: true

require_relative "helper"

RSpec.describe "Ruffian::Calculus.steps" do
  include_context "with MiniEff"

  it "gives the program, then each reduction", :gc do
    expect(calculus.steps("1 + 2 * 3").map(&:to_h).to_a).to eq [
      { number: 0, program: "1 + 2 * 3", rule: nil, redex: nil, result: nil },
      { number: 1, program: "1 + 6", rule: :primitive, redex: "2 * 3", result: "6" },
      { number: 2, program: "7", rule: :primitive, redex: "1 + 6", result: "7" }
    ]
  end

  it "yields each step to a block" do
    expect { |block| calculus.steps("1 + 2", &block) }
      .to yield_successive_args(have_attributes(program: "1 + 2"), have_attributes(program: "3"))
    expect(calculus.steps("1 + 2", &:number)).to be_nil
  end

  it "is freed when the block breaks or raises" do
    expect(left_alive { expect(calculus.steps(endless) { |step| break :left if step.number == 3 }).to eq :left }).to eq 0
    expect(left_alive { expect { calculus.steps(endless) { raise IOError } }.to raise_error(IOError) }).to eq 0
  end

  it "ends the stepping paper's example at its seventh step" do
    source = "effect E : int -> int\nwith handler { E(n; k) -> k n } handle E 1 + (2 + E 4)"
    expect(calculus.steps(source, order: :right_to_left).to_a.last.to_s).to eq "Step 7: 7"
  end

  it "is lazy, so an endless program can be read in part" do
    steps = calculus.steps(endless)
    expect(steps).to be_a Enumerator::Lazy
    expect(left_alive { expect(steps.map(&:number).select(&:odd?).first(3)).to eq [1, 3, 5] }).to eq 0
  end

  it "starts again for each enumeration, from the source as it was given" do
    source = +"1 + 2"
    steps = calculus.steps(source)
    source.clear
    expect([steps.next.inspect, steps.count, steps.next.program]).to eq ["#<Ruffian::Calculus::Step 0: 1 + 2>", 2, "3"]
  end

  it "takes the order, and can skip calls" do
    expect(calculus.steps("(1 + 2) * (3 + 4)", order: :right_to_left).first(2).last.redex).to eq "3 + 4"
    expect(calculus.steps("(fun x -> x * x + 1) 3", skip_calls: true).map(&:number).to_a).to eq [0, 3]
  end

  it "matches patterns" do
    expect(calculus.steps("if true then 1 else 2").count { |step| step in { rule: :if, result: "1" } }).to eq 1
  end

  it "raises a fault when it gets there" do
    steps = calculus.steps("1 / (1 - 1)", file: "zero.meff")
    expect(steps.first(2).map(&:program)).to eq ["1 / (1 - 1)", "1 / 0"]
    expect { steps.to_a }.to fail_with(:primitive, file: "zero.meff", line: 1)
    expect { calculus.steps(endless, max_steps: 3).to_a }.to fail_with(:step_limit)
    expect { calculus.steps("1 +").first }.to fail_with(:syntax)
  end

  it "refuses a wrong option at once" do
    expect { calculus.steps("1", order: nil) }.to raise_error(Ruffian::UsageError)
  end

  it "is freed with an enumerator that is left half read" do
    alive = left_alive do
      expect(left_alive { Thread.new { 50.times { calculus.steps(endless).next } }.join }).to eq 50
      3.times { GC.start }
    end
    expect(alive).to be < 5
  end
end
