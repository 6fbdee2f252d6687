# frozen_string_literal: true

require_relative "helper"

RSpec.describe "A MiniEff operation performed in Ruby" do
  include_context "with MiniEff"

  it "resumes the program from a clause of any kind", :gc do
    in_place = Ruffian.handler.on(ask) { |k| k[40] }
    scoped = Ruffian.handler.on(ask) { |k| [k[40]] }
    expect([in_place, scoped].map { |handler| handler.run { asking("Ask () + 2") } }).to eq [42, [42]]
    expect(suspended.call(40)).to eq 42
  end

  it "passes one argument, or none for unit" do
    arguments = Ruffian.handler.rescue(ask) { |_, *given| given }
    expect(["()", "1", "(1, 2)", "false"].map { |text| arguments.run { asking("Ask #{text}") } })
      .to eq [[], [1], [[1, 2]], [false]]
  end

  it "goes to the program's own handler first, whose clause may ask Ruby" do
    expect(answering(4) { asking("with handler { Ask(x; k) -> k (Ask () * 10) } handle Ask () + 2") }).to eq 42
  end

  it "keeps the program's handlers while it waits" do
    k = suspended("effect Own : int -> int\nwith handler { Own(x; k) -> 2 * k x } handle Own (Ask ()) + Own 1")
    expect(k.call(3)).to eq 16
  end

  it "performs the effect given to its nearest ancestor" do
    declarations = "effect A : unit -> int\neffect B <: A\neffect C <: B\neffect D <: C\n"
    effects = { "C" => Ruffian::Effect.new(ask, name: "Child"), "A" => ask, "Undeclared" => ask }
    name = Ruffian.handler.on(ask) { |k| k.effect.name }
    sources = %w[A B C D].map { |operation| "#{declarations}#{operation} ()" }
    expect(sources.map { |source| name.run { calculus.eval(source, effects:) } }).to eq %w[Ask Ask Child Child]
  end

  it "is an error in the program if only a child has an effect" do
    source = "effect A : unit -> int\neffect B <: A\ntry A () catch 0"
    expect { calculus.eval(source, effects: { "B" => ask }) }
      .to fail_with(:unhandled_effect, /unhandled effect `A`.*effects: \{ "A" => effect \}/m, line: 3, column: 5)
  end

  it "is Ruby's error if the effect has no handler" do
    expect { asking("Ask ()") }.to raise_error(Ruffian::UnhandledEffectError, /no handler for Ask/)
  end

  it "lets an exception from k.raise out past the program's catch" do
    handler = Ruffian.handler.on(ask) { |k| k.raise(StopIteration, "no more") }
    expect { handler.run { asking("try Ask () catch 0") } }.to raise_error(StopIteration, "no more")
  end

  it "performs 100,000 times in constant stack" do
    source = "let rec go n sum = if n = 0 then sum else go (n - 1) (sum + Ask ()) in go 100000 0"
    expect(answering(2) { asking(source) }).to eq 200_000
  end

  it "lets a clause evaluate another program" do
    handler = Ruffian.handler.answer(ask) { |n| n.zero? ? 0 : handler.run { asking("1 + Ask #{n - 1}") } }
    expect(handler.run { asking("Ask 50") }).to eq 50
  end

  it "resumes waiting programs in any order" do
    waiting = Array.new(20) { |n| suspended("Ask () * #{n}") }
    expect(waiting.reverse.map { |k| k[2] }).to eq 38.step(0, -2).to_a
  end

  it "does not repeat a perform when the program then meets a limit", :slow do
    forgotten = Thread.new { Array.new(3) { suspended }.size }.value
    performs = 0
    handler = Ruffian.handler.answer(ask) { performs += 1 }
    expect { handler.run { asking("let rec f n = 1 + f n in f (Ask ())") } }.to fail_with(:limit)
    expect([forgotten, performs]).to eq [3, 1]
  end
end
