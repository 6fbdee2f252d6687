# frozen_string_literal: true

require_relative "helper"

RSpec.describe "Ruffian::Calculus.check" do
  include_context "with MiniEff"

  let(:declarations) { "effect Failure : int -> int\neffect ZeroDivision <: Failure\n" }

  it "gives the program's type", :gc do
    expect(calculus.check("reset ([shift k -> k 1 ++ k 0])")).to eq "int list"
    expect(calculus.check("#{declarations}fun x -> Failure x".encode("UTF-16LE"))).to eq "int -> int ! {Failure}"
  end

  it "lets a parent's clause discharge a child, but not the reverse" do
    expect(calculus.check("#{declarations}with handler { Failure(x; k) -> k 0 } handle ZeroDivision 1")).to eq "int"
    source = "#{declarations}with handler { ZeroDivision(x; k) -> k 0 } handle\n  Failure 1"
    expect { calculus.check(source, file: "a.meff") }.to fail_with(:type, /Failure/, file: "a.meff", line: 4, column: 3)
  end

  it "reports wrong types and wrong syntax" do
    expect { calculus.check("1 + true") }.to fail_with(:type, line: 1, column: 5)
    expect { calculus.check("1 +") }.to fail_with(:syntax)
    expect { calculus.check(:source) }.to raise_error(Ruffian::UsageError)
  end

  it "says that it does not cover handlers mixed with shift" do
    source = "#{declarations}with handler { Failure(x; k) -> 0 } handle reset (shift k -> 1)"
    expect { calculus.check(source) }.to fail_with(:unsupported)
  end

  describe "of a program that takes the checker to its limit", :slow do
    let(:source) { "fun x -> #{"[" * 9990}x#{"]" * 9990}" }

    it "is ended by Timeout" do
      expect { Timeout.timeout(0.001) { calculus.check(source) } }.to raise_error(Timeout::Error)
      expect { Timeout.timeout(0.001) { calculus.eval(source, engine: :machine) } }.to raise_error(Timeout::Error)
    end

    it "lets another thread run a check, and kill it" do
      checking = Thread.new(source) { |text| calculus.check(text) }
      Thread.pass
      expect([calculus.check("[1]"), checking.alive?]).to eq ["int list", true]
      expect(checking.kill.value).to be_nil
    end
  end

  it "checks a deep program on a fiber's small stack" do
    expect(Fiber.new { calculus.check("#{"(1 + " * 5000}1#{")" * 5000}") }.resume).to eq "int"
  end
end
