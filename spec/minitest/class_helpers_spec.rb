# frozen_string_literal: true

require "ruffian/minitest"

RSpec.describe Ruffian::Minitest::ClassHelpers do
  include_context "with effects"

  let(:tests) { Class.new(Minitest::Test) }

  def result_of(test_class, &)
    test_class.define_method(:test_it, &)
    test_class.new(:test_it).run
  end

  ClauseKinds::KINDS.each do |kind|
    it "runs setup, the test and teardown under an #{kind} clause" do
      effect = ask
      seen = log
      tests.with_effect_handler(resuming(kind, ask) { :answer })
      %i[setup teardown].each { |hook| tests.define_method(hook) { seen << effect.perform } }

      expect(result_of(tests) { assert_equal :answer, effect.perform }).to be_passed.and have_attributes(assertions: 1)
      expect(log).to eq %i[answer answer]
    end
  end

  it "makes a handler in each test, and puts a subclass's inside, whichever came first" do
    effect = ask
    subclass = Class.new(tests)
    subclass.with_effect_handler { Ruffian.handler.answer(effect) { "#{effect.perform} Lovelace" } }
    tests.with_effect_handler { Ruffian.handler.answer(effect) { user } }
    tests.attr_accessor(:user)
    tests.define_method(:setup) { self.user = "Ada" }

    expect(result_of(subclass) { assert_equal "Ada Lovelace", effect.perform }).to be_passed
    expect(result_of(tests) { assert_equal "Ada", effect.perform }).to be_passed
    expect(result_of(Class.new(Minitest::Test)) { refute_predicate effect, :handled? }).to be_passed
  end

  it "keeps a test's own failure or skip" do
    tests.with_effect_handler(suspending(ask))
    expect(result_of(Class.new(tests)) { flunk "its own" }.failures.map(&:message)).to eq ["its own"]
    expect(result_of(Class.new(tests)) { skip "for now" }).to be_skipped
  end

  { "aborts" => [proc { :stopped }, /ended this test early, with :stopped; resume/],
    "suspends" => [proc { |k| k }, /early, with #<Ruffian::Continuation Ask, resumable>/],
    "raises" => [proc { raise KeyError, "from the clause" }, /KeyError: from the clause/] }.each do |fate, (clause, cause)|
    it "fails and tears down a test whose handler #{fate}, with the true cause alone" do
      effect = ask
      seen = log
      tests.with_effect_handler(Ruffian.handler.on(ask, &clause))
      tests.with_effect_handler(suspending(failure))
      tests.define_method(:teardown) { (seen << :teardown) && effect.perform }
      result = result_of(tests) { effect.perform }

      expect([result.failures.map(&:message), result.time, log]).to match [[cause], Numeric, [:teardown]]
    end
  end

  it "refuses anything but a handler, or a block that returns one" do
    expect { tests.with_effect_handler }.to raise_error(Ruffian::UsageError, /either a handler or a block/)
    tests.with_effect_handler { 1 }
    expect(result_of(tests) { pass }).to be_error.and have_attributes(time: 0, to_s: /expected a Ruffian::Handler, got 1/)
  end

  it "works in Minitest's specs, in parallel and in ActiveSupport's test case, and reports an error whole", :slow do
    output = ruby_process("-w", "-e", <<~RUBY).out
      require "logger"
      require "active_support"
      require "active_support/test_case"
      require "minitest/autorun"
      require "ruffian/minitest"
      Ask = Ruffian::Effect.new
      describe "a spec" do
        parallelize_me!
        with_effect_handler { Ruffian.handler.answer(Ask) { word } }
        let(:word) { "Ada" }
        4.times { it("asks") { _(Ask.perform).must_equal("Ada") && assert_performs(Ask, times: 1) { Ask.perform } } }
      end
      class Unhandled < ActiveSupport::TestCase
        with_effect_handler Ruffian.handler
        test("asks") { Ask.perform(-> {}) }
      end
    RUBY
    expect(output).to include("5 runs, 8 assertions, 0 failures, 1 errors", "UnhandledEffectError: no handler for Ask")
  end
end
