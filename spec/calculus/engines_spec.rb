# frozen_string_literal: true

require_relative "helper"

RSpec.describe "The engine: of Ruffian::Calculus.eval" do
  include_context "with MiniEff"

  let(:coin) { File.read(File.join(Subprocess::ROOT, "examples/coin.meff")) }

  it "is the one-shot one by default, and names another" do
    expect { calculus.eval(coin) }.to fail_with(:already_resumed, /pass engine: :reference/)
  end

  %i[reference machine].each do |engine|
    it "resumes twice as #{engine}", :gc do
      expect(calculus.eval(coin, engine:)).to eq [1, 0]
    end

    it "keeps to the other options as #{engine}" do
      expect { calculus.eval(endless, engine:, max_steps: 5000) }.to fail_with(:step_limit)
      expect { calculus.eval("head [] + 1 / 0", engine:, order: :right_to_left, file: "a.meff") }
        .to fail_with(:primitive, /division by zero/, file: "a.meff", column: 11)
      expect { calculus.eval("fun x -> x", engine:) }.to fail_with(:conversion)
    end
  end

  describe ":reference" do
    def evaluate(body) = asking(body, "int -> int", engine: :reference)

    it "performs in Ruby on each resumption", :gc do
      handler = Ruffian.handler.on(ask) { |k, n| k.call(n * 10) }
      expect(handler.run { evaluate("reset ([Ask (shift k -> k 1 ++ k 2)])") }).to eq [10, 20]
    end

    it "waits in a continuation, and is freed with it" do
      handler = Ruffian.handler.on(ask) { |k| k }
      expect(handler.run { evaluate("Ask 0 + Ask 0") }.call(40).call(2)).to eq 42
      expect(left_alive { handler.run { evaluate("Ask 0") }.discard }).to eq 0
    end

    it "refuses a wrong answer, and an operation with no effect" do
      expect { answering("x") { evaluate("1 + Ask 0") } }.to fail_with(:conversion, line: 2, column: 5)
      expect { evaluate("effect Log : int -> int\nLog 1") }.to fail_with(:unhandled_effect, /"Log" => effect/)
    end
  end

  describe ":machine" do
    it "checks the program first" do
      expect { calculus.eval("if true then 1 else false", engine: :machine) }.to fail_with(:type)
    end

    it "takes no effects" do
      expect { calculus.eval("1", engine: :machine, effects: { Ask: ask }) }
        .to raise_error(Ruffian::UsageError, /takes no effects:/)
    end
  end
end
