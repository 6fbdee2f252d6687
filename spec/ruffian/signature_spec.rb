# frozen_string_literal: true

RSpec.describe Ruffian::Signature do
  let(:show) { Ruffian::Effect.new(name: "Show", takes: [Integer], returns: String) }
  let(:handler) { Ruffian.handler.answer(show, &:to_s) }

  it "lets a matching perform and resume through", :gc do
    expect(handler.run { show.perform(1) }).to eq "1"
  end

  it "raises at the perform for wrong arguments, before any clause runs" do
    [[], ["1"], [1, 2]].each do |arguments|
      result = Ruffian.handler.on(show) { :ran }.run do
        show.perform(*arguments)
      rescue Ruffian::SignatureError => e
        e.message
      end
      given = arguments.map(&:inspect).join(", ")
      expect(result).to eq "Show is (Integer) -> String, but was performed with (#{given}); pass what it takes"
    end
  end

  it "raises for a wrong answer from any kind of clause" do
    clauses = [proc { |k| k[1] }, proc { |k| [k[1]] }, proc { |k| [k].first.call(1) }]
    handlers = clauses.map { |clause| Ruffian.handler.on(show, &clause) } << Ruffian.handler.answer(show) { 1 }

    handlers.each do |wrong|
      expect { wrong.run { show.perform(1) } }.to raise_error(Ruffian::SignatureError, /resumed with 1; resume with/)
    end
  end

  it "leaves k resumable after a wrong answer" do
    k = Ruffian.handler.on(show) { |continuation| continuation }.run { show.perform(1) }

    expect { k[1] }.to raise_error(Ruffian::SignatureError)
    expect(k["one"]).to eq "one"
  end

  it "does not check an abort or a raise" do
    expect(Ruffian.handler.on(show) { 1 }.run { show.perform(1) }).to eq 1
    expect { Ruffian.handler.on(show) { |k| k.raise(KeyError) }.run { show.perform(1) } }.to raise_error(KeyError)
  end

  it "matches with ===, and counts keywords as a last Hash" do
    effect = Ruffian::Effect.new(takes: [1..5, /a/, ->(options) { options.key?(:id) }])
    run = ->(*arguments) { Ruffian.handler.answer(effect) { :ok }.run { effect.perform(*arguments, id: 1) } }

    expect(run[5, "cat"]).to eq :ok
    expect { run[6, "cat"] }.to raise_error(Ruffian::SignatureError)
  end

  it "checks only the half that is given, and takes false as a pattern" do
    refuse = Ruffian::Effect.new(returns: false)

    expect(Ruffian.handler.answer(refuse) { false }.run { refuse.perform(1, 2) }).to be false
    expect { Ruffian.handler.answer(refuse) { nil }.run { refuse.perform } }.to raise_error(Ruffian::SignatureError)
    expect([refuse, Ruffian::Effect.new(takes: [])].map { |effect| effect.signature.to_s })
      .to eq ["(...) -> false", "() -> anything"]
  end

  it "is inherited, and may be restated" do
    children = [Ruffian::Effect.new(show), Ruffian::Effect << show, Ruffian::Effect.new(show, takes: [Integer])]

    expect(children.map(&:signature)).to all be(show.signature)
    expect { handler.run { children.first.perform("1") } }.to raise_error(Ruffian::SignatureError)
  end

  it "cannot be changed or added by a child" do
    expect { Ruffian::Effect.new(show, returns: Symbol) }
      .to raise_error(Ruffian::SignatureError, /child of Show has its signature, \(Integer\) -> String, and cannot/)
    expect { Ruffian::Effect.new(Ruffian::Effect.new, takes: []) }.to raise_error(Ruffian::SignatureError, /none/)
  end

  it "keeps its own copy of takes, which must be an Array" do
    takes = [Integer]
    effect = Ruffian::Effect.new(takes:)
    takes << String

    expect(effect.signature.takes).to eq [Integer]
    expect { Ruffian::Effect.new(takes: Integer) }.to raise_error(Ruffian::UsageError, /must be an Array/)
  end

  it "is absent by default, and then no check is called" do
    plain = Ruffian::Effect.new
    classes = []
    TracePoint.new(:call) { |point| classes << point.defined_class }
              .enable { Ruffian.handler.answer(plain) { 1 }.run { plain.perform } }

    expect(plain.signature).to be_nil
    expect(classes).not_to include(described_class)
  end
end
