# frozen_string_literal: true

require "pathname"
require_relative "helper"

RSpec.describe "Ruffian::Calculus.eval" do
  include_context "with MiniEff"

  it "gives the papers' results", :gc do
    expect(calculus.eval("effect Op : int -> int\nwith handler { Op(x; k) -> k (x + 1) } handle 10 + Op 3")).to eq 14
    expect(calculus.eval("reset (5 * (shift k -> k (2 + 3)) - 4)")).to eq 21
  end

  it "recurses 100,000 deep, even from a fiber's small stack" do
    source = "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in sum 100000"
    expect(Fiber.new { calculus.eval(source) }.resume).to eq 5_000_050_000
  end

  it "ends endless recursion with an error", :slow do
    expect { calculus.eval("let rec f n = 1 + f n in f 0") }.to fail_with(:limit, /too deep.*limit of 512 MiB/)
  end

  describe "errors" do
    it "gives the place, and an excerpt" do
      expect { calculus.eval("let x = 0 in\n  1 / x", file: "sum.meff") }
        .to fail_with(:primitive, %r{\Adivision by zero.* --> sum.meff:2:3.*2 \|   1 / x\n.*\^{5}}m,
                      file: "sum.meff", line: 2, column: 3)
    end

    { "1 +" => :syntax, "x" => :name, "1 + true" => :stuck, "throw" => :uncaught_throw,
      "shift k -> 1" => :shift_without_reset, "" => :syntax }.each do |source, kind|
      it "reports #{source.inspect} as #{kind}" do
        expect { calculus.eval(source) }.to fail_with(kind, file: "(eval)", line: 1)
      end
    end

    it "is one of Ruffian's, and survives Marshal" do
      expect { calculus.eval("x") }.to raise_error(Ruffian::Error) do |error|
        expect(Marshal.load(Marshal.dump(error))).to have_attributes(kind: :name, column: 1, message: error.message)
      end
    end

    it "refuses a source past the limit, with no place" do
      expect { calculus.eval(" " * 9_000_000) }.to fail_with(:limit, /8 MiB/, line: nil)
    end
  end

  describe "options" do
    it "takes the order of evaluation" do
      source = "effect Ask : int -> int\nAsk 1 + Ask 2"
      handler = Ruffian.handler.on(ask) { |_, n| n }
      first = ->(order) { handler.run { calculus.eval(source, effects: { Ask: ask }, order:) } }
      expect(%i[left_to_right right_to_left].map(&first)).to eq [1, 2]
    end

    it "bounds the steps" do
      expect { calculus.eval(endless, max_steps: 5000) }.to fail_with(:step_limit, /no result after 5000 steps/)
      expect(calculus.eval("1 + 1", max_steps: 10**30)).to eq 2
    end

    it "takes a file's name as a Pathname, or in any encoding" do
      names = { Pathname("a.meff") => "a.meff", "é".encode("UTF-16LE") => "é", "a\xFF" => "a\uFFFD" }
      names.each { |file, name| expect { calculus.eval("x", file:) }.to fail_with(:name, file: name) }
    end

    {
      { order: :up } => "order: must be :left_to_right or :right_to_left, not :up",
      { engine: "native" } => 'engine: must be :native, :reference or :machine, not "native"',
      { max_steps: -1 } => "max_steps: must be nil or an Integer from 0, not -1",
      { max_steps: 1.5 } => "max_steps: must be nil or an Integer from 0, not 1.5",
      { file: 3 } => "file: must be a String or a Pathname, not 3",
      { effects: [] } => "effects: must be a Hash, not []",
      { effects: { "Ask" => 1 } } => /expected a Ruffian::Effect, got 1/,
      { effects: { ask: 1 } } => /must name an operation, as "Ask" does, not :ask/,
      { effects: { "\xFF" => 1 } } => /must name an operation/
    }.each do |options, message|
      it "refuses #{options}" do
        expect { calculus.eval("1", **options) }.to raise_error(Ruffian::UsageError, message)
      end
    end

    it "refuses a source that is no String" do
      expect { calculus.eval(nil) }.to raise_error(Ruffian::UsageError, "the source must be a String, not nil")
    end
  end

  describe "encodings" do
    let(:source) { "# 表 comment\r\n40 + 2" }

    %w[UTF-8 UTF-16 UTF-16LE UTF-16BE UTF-32 UTF-32LE UTF-32BE Shift_JIS EUC-JP ISO-2022-JP GB18030].each do |name|
      it "reads #{name}, whether or not the String says so" do
        encoded = source.encode(name)
        labelled = [name, "BINARY", "UTF-8", "US-ASCII"].map { |label| encoded.dup.force_encoding(label) }
        expect(labelled.map { |text| calculus.eval(text) }).to all eq 42
      end
    end

    it "reads an encoding that is no superset of ASCII, and one with no converter" do
      expect(calculus.eval("40 + 2".encode("IBM037"))).to eq 42
      expect(calculus.eval("42 # \xFF".b.force_encoding("Emacs-Mule"))).to eq 42
    end

    it "quotes the source in UTF-8" do
      expect { calculus.eval("1 + é".encode("ISO-8859-1")) }.to fail_with(:syntax, /1 \+ é/, column: 5)
    end

    it "gives a syntax error for bytes that are no text" do
      expect { calculus.eval("1 + \xFF\0") }.to fail_with(:syntax, column: 5)
    end
  end
end
