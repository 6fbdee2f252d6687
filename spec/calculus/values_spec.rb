# frozen_string_literal: true

require_relative "helper"

RSpec.describe "Values between Ruby and MiniEff" do
  include_context "with MiniEff"

  def round_trip(value, type) = answering(value) { asking("Ask ()", "unit -> #{type}") }

  [
    ["int", "-7", -7], ["int", "9223372036854775807", (2**63) - 1], ["int", "-9223372036854775807 - 1", -(2**63)],
    ["bool", "true", true], ["bool", "false", false], ["unit", "()", nil], ["int list", "[]", []],
    ["int list", "[1, 2]", [1, 2]], ["int * int", "(1, 2)", [1, 2]],
    ["(int * unit) list * bool list", "([(1, ()), (2, ())], [false])", [[[1, nil], [2, nil]], [false]]]
  ].each do |type, literal, value|
    it "converts #{literal} both ways" do
      expect(calculus.eval(literal)).to eq value
      expect(answering(value) { asking("Ask () = (#{literal})", "unit -> #{type}") }).to be true
    end
  end

  it "keeps what it builds from the collector", :gc do
    value = [[2**62, [1]], [-(2**63), []]]
    expect(round_trip(value, "(int * int list) list")).to eq value
  end

  it "ignores the answer to an operation that returns unit" do
    expect(round_trip(Object.new, "unit")).to be_nil
  end

  it "converts a long list both ways", :slow do
    long = Array.new(1_000_000) { |n| n }
    expect(round_trip(long, "int list") == long).to be true
  end

  it "converts a deep value on a fiber's small stack" do
    source = "let rec nest n v = if n = 0 then v else nest (n - 1) ([v], n) in nest 50000 ()"
    value = Fiber.new { calculus.eval(source) }.resume
    expect(Enumerator.produce(value) { |pair| pair.dig(0, 0) }.take_while(&:itself).map(&:last)).to eq [*1..50_000]
  end

  { "fun x -> x" => "is a function", "[handler { return x -> x }]" => "holds a handler",
    "(1, Ask)" => "holds an operation" }.each do |source, fault|
    it "refuses to give Ruby #{source}" do
      expect { asking(source) }.to fail_with(:conversion, /\Athe program's value #{fault}, but only/)
      expect { asking("1 + Ask (#{source})") }
        .to fail_with(:conversion, /\Athe argument of `Ask` #{fault}/, line: 2, column: 5)
    end
  end

  [
    ["int", "1", "an instance of String", "an Integer that fits in 64 bits"],
    ["int", 1.0, "an instance of Float", "an Integer"], ["int", 2**63, "a huge Integer", "an Integer"],
    ["int", BasicObject.new, "an instance of BasicObject", "an Integer"], ["bool", nil, "nil", "true or false"],
    ["int list", [1, true], "true", "an Integer"], ["unit list", [0], "0", "nil"], ["int list", 3, "3", "an Array"],
    ["int * int", [1, 2, 3], "an Array of length 3", "an Array of length 2"],
    ["int list list", [].tap { |cycle| cycle << cycle }, "an Array of length 1", "an Integer"],
    ["(int -> int)", -> {}, "an instance of Proc", "a function, which cannot cross"]
  ].each do |type, value, found, wanted|
    it "refuses #{found} in an answer of type #{type}" do
      message = /\Athe answer to `Ask` has #{found} where its signature needs #{wanted}/
      expect { round_trip(value, type) }.to fail_with(:conversion, message, line: 2, column: 1)
    end
  end

  it "refuses an answer that sharing makes enormous", :slow do
    enormous = 4.times.inject(0) { |item, _| [item] * 1000 }
    expect { round_trip(enormous, "int list list list list") }.to fail_with(:conversion, /more than the limit/)
  end
end
