# frozen_string_literal: true

require "json"
require "ruffian/rspec"

RSpec.describe "with_effect_handler" do
  user = Ruffian::Effect.new(name: "User")

  {
    "an in-place clause" => proc { Ruffian.handler.answer(user) { name } },
    "a clause that puts the example in a fiber" => proc { Ruffian.handler.on(user) { |k| [k[name]] } }
  }.each do |clause, maker|
    context "with #{clause}" do
      with_effect_handler(&maker)

      let(:name) { "Ada" }
      let(:greeting) { "Hello, #{user.perform}" }
      let(:seen) { [] }

      before { seen << user.perform }

      it "covers the example, its lets and its hooks" do
        expect([user.perform, greeting, seen]).to eq ["Ada", "Hello, Ada", ["Ada"]]
      end

      it "gives way to a matcher" do
        expect { seen << user.perform }.to perform_effect(user).resuming_with("Bob")
        expect(seen).to eq %w[Ada Bob]
      end

      it "leaves aggregate_failures working" do
        expect { aggregate_failures { 2.times { expect(user.perform).to be_nil } } }
          .to raise_error(RSpec::Expectations::MultipleExpectationsNotMetError)
      end

      context "when a nested group overrides the let with a mock" do
        let(:name) { instance_double(String, upcase: "EVE") }

        it("answers with it") { expect(user.perform.upcase).to eq "EVE" }
      end

      context "when a nested group has a handler too" do
        with_effect_handler Ruffian.handler.answer(user) { "#{user.perform} Lovelace" }

        it("puts that one inside") { expect(user.perform).to eq "Ada Lovelace" }
      end
    end
  end

  it "does not reach other groups" do
    expect(user).not_to be_handled
  end

  it "needs either a handler or a block" do
    expect { self.class.with_effect_handler }.to raise_error(Ruffian::UsageError, /either a handler or a block/)
  end

  it "fails an example that does not finish, with the true cause", :slow do
    report = ruby_process("-e", <<~RUBY, "--", "--options", File::NULL, "--format", "json").out
      require "rspec/autorun"
      require "ruffian/rspec"
      Stop = Ruffian::Effect.new
      [proc { :stopped }, proc { |k| k }, proc { raise KeyError, "from the clause" }, proc { |k| [k[]] }].each do |clause|
        RSpec.describe "a group" do
          with_effect_handler { Ruffian.handler.on(Stop, &clause) }
          it("stops") { expect(Stop.perform).to eq 1 }
        end
      end
      RSpec.describe "a mistake" do
        with_effect_handler { 1 }
        it("never runs") {}
      end
    RUBY
    failures = JSON.parse(report)["examples"].map { |example| example["exception"].values_at("class", "message") }
    expect(failures).to match [
      ["Ruffian::RSpec::ExampleAbortedError", /ended this example early, with :stopped; resume the effect/],
      ["Ruffian::RSpec::ExampleAbortedError", /with #<Ruffian::Continuation Stop, resumable>/],
      ["KeyError", "from the clause"],
      ["RSpec::Expectations::ExpectationNotMetError", /expected: 1/],
      ["Ruffian::UsageError", "expected a Ruffian::Handler, got 1"]
    ]
  end

  it "tears down an example that is aborted or left suspended before the next begins", :slow do
    report = ruby_process("-e", <<~RUBY, "--", "--options", File::NULL, "--format", "json").out
      require "rspec/autorun"
      require "ruffian/rspec"
      Stop = Ruffian::Effect.new
      [proc { :stopped }, proc { |k| k }, proc { |k| ($k = k) && raise(KeyError, "from the clause") }].each do |clause|
        log = []
        RSpec.describe "a group" do
          context "handled" do
            with_effect_handler { Ruffian.handler.on(Stop, &clause) }
            with_effect_handler Ruffian.handler.on(Ruffian::Effect.new) { |k| k }
            around { |example| begin; example.run; ensure; log << :around; end }
            after { log << :after }
            after { Stop.perform }
            it("stops") { allow(Time).to(receive(:now).and_return(:stub)) && Stop.perform }
          end
          context("next") { it("is clean") { expect([Time.now.class, log]).to eq [Time, %i[after around]] } }
        end
      end
    RUBY
    outcomes = JSON.parse(report)["examples"].map { |example| example.dig("exception", "message") || example["status"] }
    expect(outcomes).to match [/early, with :stopped/, "passed", /early, with #<Ruffian::Continuation/, "passed",
                               "from the clause", "passed"]
  end
end
