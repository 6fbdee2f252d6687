# frozen_string_literal: true

require "ruffian/rspec"

RSpec.describe "an effect's default" do
  include_context "with effects"

  let(:setting) { Ruffian::Effect.new(name: "Setting") { |key| "default #{key}" } }
  let(:port) { Ruffian::Effect.new(setting, name: "Port") }

  it "answers when no handler does, for descendants and copies too", :gc do
    effects = [setting, port, Ruffian::Effect << port, port.dup.freeze]
    expect(effects.map { _1.perform(:host) }).to all eq "default host"
    expect(resuming(:answer, ask) { 1 }.run { port.perform(:host) }).to eq "default host"
  end

  it "leaves handled? speaking of handlers" do
    expect([port.handled?, resuming(:answer, setting) { 1 }.run { port.handled? }]).to eq [false, true]
  end

  it "gives way to a handler of any ancestor, and answers what that passes on" do
    child = Ruffian::Effect.new(failure) { :default }
    expect(resuming(:answer, failure) { :handler }.run { child.perform }).to eq :handler
    expect(resuming(:answer, setting) { |key| setting.perform(key).upcase }.run { port.perform(:a) }).to eq "DEFAULT A"
  end

  it "is the closest ancestor's, and no help to a parent" do
    child = Ruffian::Effect.new(Ruffian::Effect.new(port) { :closest })
    expect([child.perform, port.perform(1)]).to eq [:closest, "default 1"]
    Ruffian::Effect.new(failure) { 1 }
    expect { failure.perform }.to raise_error(Ruffian::UnhandledEffectError)
  end

  it "gets the arguments, keywords and block, and may be a lambda or a method" do
    effect = Ruffian.instance { |*arguments, **keywords, &block| [arguments, keywords, block.call] }
    expect(effect.perform([1], by: 2) { 3 }).to eq [[[1]], { by: 2 }, 3]
    expect([Ruffian::Effect.new(&method(:Integer)).perform("7"), Ruffian::Effect.new(&:upcase).perform("a")]).to eq [7, "A"]
  end

  it "runs at the perform: it raises there, and sees the handlers there" do
    failing = Ruffian::Effect.new { raise KeyError, ask.perform }
    result = resuming(:answer, ask) { "asked" }.run do
      failing.perform
    rescue KeyError => e
      e.message
    end
    expect(result).to eq "asked"
  end

  it "can be aborted by a handler of what it performs" do
    failing = Ruffian::Effect.new { failure.perform }
    expect(aborting(:rescue, failure) { :rescued }.run { log << failing.perform }).to eq :rescued
  end

  it "answers in a thread, a fiber and a body's fiber" do
    effect = port
    job = proc { effect.perform(1) }
    expect([Thread.new(&job).value, Fiber.new(&job).resume, in_a_body_fiber(&job)]).to all eq "default 1"
  end

  it "is held to the signature" do
    price = Ruffian::Effect.new(takes: [Integer], returns: 0..) { |number| number }
    expect(price.perform(1)).to eq 1
    ["1", -1].each { |wrong| expect { price.perform(wrong) }.to raise_error(Ruffian::SignatureError) }
  end

  it "overflows the stack cleanly if it performs itself" do
    endless = Ruffian::Effect.new { endless.perform }
    expect { endless.perform }.to raise_error(SystemStackError)
  end

  it "can be given to the tops of a tree" do
    shop = Module.new.tap { |namespace| Ruffian.define_effects(namespace, :Log, Failure: :Declined) { :default } }
    expect([shop::Log.perform, shop::Declined.perform]).to eq %i[default default]
  end

  it "shows in a trace" do
    trace = Ruffian.trace { resuming(:answer, setting) { |key| port.perform(key) }.run { port.perform(:a) } }
    expect(trace.map { [_1.kind, _1.match, _1.depth] }.first(4))
      .to eq [[:perform, :ancestor, 0], [:perform, :default, 1], [:default, nil, 1], [:resume, nil, 1]]
    expect(trace.to_s).to include("finds no handler, and takes its default", 'answer Port by its default with "default a"')
  end

  it "gives way to a matcher, and is named by one that watches something else" do
    expect { log << port.perform(1) }.to perform_effect(setting).resuming_with(2)
    matcher = perform_effect(ask).tap { _1.matches?(-> { log << port.perform(1) }) }
    expect([log, matcher.failure_message]).to match [[2, "default 1"], /Port\(1\) at .* \(answered by its default\)/]
  end
end
