# frozen_string_literal: true

require "ruffian/rspec"

RSpec.describe "perform_effects" do
  include MatcherFailures

  let(:open) { Ruffian::Effect.new(name: "Open") }
  let(:write) { Ruffian::Effect.new(name: "Write") }
  let(:append) { Ruffian::Effect.new(write, name: "Append") }

  def performing(*effects) = proc { effects.each(&:perform) }

  it "passes for just that sequence, with descendants" do
    expect(&performing(open, append)).to perform_effects(open, write)
    [[write, open], [open], [open, write, write], [open, open, write], []].each do |effects|
      expect(&performing(*effects)).not_to perform_effects(open, write)
    end
  end

  it "gives each step its arguments, count and answer" do
    answers = nil
    expect { answers = [open.perform("a"), write.perform(1), write.perform(1), open.perform("b")] }.to perform_effects(
      an_effect(open).with("a").resuming_with(3), an_effect(write).with(1).twice, an_effect(open).resuming_with(4)
    )
    expect(answers).to eq [3, nil, nil, 4]
  end

  it "passes over other effects, and leaves them to their handlers" do
    answer = nil
    Ruffian.handler.answer(open) { :outer }.run do
      expect { write.perform(answer = open.perform) }.to perform_effects(write)
    end
    expect(answer).to eq :outer
  end

  it "composes, and can end the block" do
    expect(&performing(open, append, open))
      .to perform_effect(open).once.and perform_effects(open, an_effect(write).aborting)
  end

  it "runs a step's block for that step, and its own for all" do
    seen = []
    steps = [an_effect(open) { |name| seen << [:step, name] }, write]
    expect { open.perform("a") || write.perform(1) }.to(perform_effects(*steps) { |argument| seen << argument })
    expect(seen).to eq [[:step, "a"], "a", 1]
    expect(failure_of { expect { open.perform(1) }.to(perform_effects(open)) { |number| expect(number).to eq 2 } })
      .to include "expected: 2"
  end

  it "names the perform that came out of turn, which it still answers" do
    message = failure_of do
      expect { open.perform(write.perform("x") + 1) }
        .to perform_effects(open, an_effect(write).with("y").resuming_with(1))
    end
    expect(message).to eq <<~TEXT.chomp
      expected the block to perform Open, then Write with ("y"), but it performed Write("x") when Open was due.
      It performed:
        1. Write("x") at HERE
        2. Open(2) at HERE
    TEXT
  end

  it "says that there were too few, too many, or just those" do
    expect(failure_of { expect(&performing(open)).to perform_effects(open, write) })
      .to include "but it ended when Write was due."
    expect(failure_of { expect(&performing(open, open)).to perform_effects(open) })
      .to include "but it performed Open() after the last of them."
    expect(failure_of { expect(&performing(open, write)).not_to perform_effects(open, write) })
      .to start_with "expected the block not to perform Open, then Write, but it did.\nIt performed:"
  end

  it "refuses wrong arguments" do
    expect { perform_effects }.to raise_error(Ruffian::UsageError, /needs the effects/)
    expect { perform_effects(:open) }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect/)
    expect { perform_effects(an_effect(open).at_least(1)) }.to raise_error(Ruffian::UsageError, /an exact count/)
  end
end
