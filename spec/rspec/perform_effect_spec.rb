# frozen_string_literal: true

require "ruffian/rspec"

RSpec::Matchers.define_negated_matcher :avoid_effect, :perform_effect

RSpec.describe "perform_effect" do
  include MatcherFailures

  let(:failure) { Ruffian::Effect.new(name: "Failure") }
  let(:missing) { Ruffian::Effect.new(failure, name: "Missing") }
  let(:log) { Ruffian::Effect.new(name: "Log") }

  describe "which performs count" do
    it "takes the effect and its descendants, but no ancestor", :gc do
      expect { missing.perform }.to perform_effect(failure)
      expect { Ruffian.handler.answer(failure) { nil }.run { failure.perform } }.not_to perform_effect(missing)
    end

    it "leaves out what the block handles itself, unless the clause passes it on" do
      expect { Ruffian.handler.answer(log) { nil }.run { log.perform } }.not_to perform_effect(log)
      expect { Ruffian.handler.answer(log) { log.perform(2) }.run { log.perform(1) } }.to perform_effect(log).once
    end

    it "sees into fibers, enumerators and threads with a snapshot" do
      expect do
        Ruffian.handler.on(failure) { |k| [k[]] }.run { log.perform }
        Enumerator.new { |yielder| yielder << log.perform }.next
        Thread.new(Ruffian.capture) { |snapshot| snapshot.run { log.perform } }.join
      end.to perform_effect(log).thrice
    end

    it "compares arguments with values, matchers and the argument matchers of mocks" do
      [["disk", { level: 2 }], [/is/, anything], [start_with("d"), hash_including(level: 2)], [any_args],
       [String, { level: be > 1 }]].each do |arguments|
        expect { log.perform("disk", level: 2) }.to perform_effect(log).with(*arguments)
      end
      expect { log.perform("disk", level: 2) }.to perform_effect(log).with("disk", level: 2)
      expect { log.perform("disk", level: 2) }.not_to perform_effect(log).with("disk")
      expect { log.perform }.to perform_effect(log).with(no_args)
    end

    it "compares arguments as they were at the perform" do
      expect { [1].tap { |list| log.perform(list) }.clear }.to perform_effect(log).with([1])
    end

    {
      ->(matcher) { matcher } => [1, 2, 3, 4], :once.to_proc => [1], :twice.to_proc => [2], :thrice.to_proc => [3],
      ->(matcher) { matcher.exactly(0).times } => [0], ->(matcher) { matcher.at_least(:twice) } => [2, 3, 4],
      ->(matcher) { matcher.at_most(1).time } => [0, 1], ->(matcher) { matcher.at_least(2).at_most(3) } => [2, 3]
    }.each do |count, passing|
      it "has a count that passes for #{passing}, and can be used again" do
        matcher = count.call(perform_effect(log))
        expect((0..4).select { |n| matcher.matches?(-> { n.times { log.perform } }) }).to eq passing
        expect((0..4).reject { |n| matcher.does_not_match?(-> { n.times { log.perform } }) }).to eq passing
      end
    end
  end

  describe "its answer" do
    let(:answers) { [] }

    it "is nil, a value or a block's value" do
      expect { answers << log.perform }.to perform_effect(log)
      expect { answers << log.perform }.to perform_effect(log).resuming_with(false)
      expect { answers << log.perform(2, by: 3) }.to(perform_effect(log).resuming_with { |n, by:| n * by })
      expect { answers << log.perform([1, 2]) }.to(perform_effect(log).resuming_with { |list| list })
      expect(answers).to eq [nil, false, 6, [1, 2]]
    end

    it "goes to performs with other arguments too" do
      expect { answers << log.perform(1) << log.perform(2) }.to perform_effect(log).with(2).once.resuming_with(:ok)
      expect(answers).to eq %i[ok ok]
    end

    it "can be to end the block" do
      expect do
        answers << missing.perform
      ensure
        answers << :cleaned
      end.to perform_effect(failure).aborting
      expect(answers).to eq [:cleaned]
    end

    it "must be given if the signature forbids nil" do
      name = Ruffian::Effect.new(name: "Name", returns: String)

      expect { name.perform }.to perform_effect(name).resuming_with("Ada")
      expect { perform_effect(name).matches?(-> { name.perform }) }
        .to raise_error(Ruffian::UsageError, /performed Name.*cannot answer it with nil; add .resuming_with/)
    end
  end

  describe "what it leaves alone" do
    let(:lazy) { log.perform(:lazy) }

    it "lets other effects reach their handlers, or go unhandled" do
      seen = []
      Ruffian.handler.answer(log) { |line| seen << line }.run do
        expect { missing.perform(log.perform(1)) }.to perform_effect(failure).with([1])
      end
      expect { expect { log.perform }.not_to perform_effect(failure) }.to raise_error(Ruffian::UnhandledEffectError)
    end

    it "lets exceptions out" do
      expect { expect { raise KeyError }.not_to perform_effect(log) }.to raise_error(KeyError)
    end

    it "works with let and mocks" do
      mailer = instance_spy(IO)
      expect { 2.times { mailer.puts(lazy) } }.to perform_effect(log).once.resuming_with("hello")
      expect(mailer).to have_received(:puts).with("hello").twice
    end

    it "works with aggregate_failures, also inside its block" do
      expect do
        aggregate_failures do
          expect { expect(log.perform).to eq 1 }.to perform_effect(log).twice
          expect { log.perform }.not_to perform_effect(log)
        end
      end.to raise_error(RSpec::Expectations::MultipleExpectationsNotMetError, /Got 3 failures/)
    end

    it "makes no fiber", :fiberless do
      expect(fiber_switches { expect { log.perform }.to perform_effect(log) }).to eq 0
    end
  end

  describe "a block given to it" do
    let(:seen) { [] }

    { itself: [], with: [1], once: [], exactly: [1], at_least: [1], at_most: [1], times: [], aborting: [] }
      .each do |method, arguments|
      it "is run when given through #{method}, and its failure is the example's" do
        check = proc { |number| expect(number).to eq 2 }
        matcher = method == :itself ? perform_effect(log, &check) : perform_effect(log).send(method, *arguments, &check)
        expect(failure_of { expect { log.perform(1) }.to matcher }).to include "expected: 2", "got: 1"
      end
    end

    it "is run when given by do, also when negated" do
      expect { log.perform(1) }.to perform_effect(log) do |number|
        seen << number
      end
      expect { log.perform(2) }.not_to perform_effect(log).twice do |number|
        seen << number
      end
      expect(seen).to eq [1, 2]
    end

    it "gets the arguments, keywords and block of each perform that counts, as they are then" do
      matcher = perform_effect(log).with(Array, Hash) { |list, level:, &block| seen << [list.dup, level, block.call] }
      expect { [[1], +"other", [2]].each { |item| log.perform(item, level: 3) { 4 } || item.clear } }.to matcher
      expect(seen).to eq [[[1], 3, 4], [[2], 3, 4]]
    end

    it "does not answer, and is one of several" do
      expect { seen << log.perform }.to(perform_effect(log) { seen << 1 }.once { seen << 2 })
      expect(seen).to eq [1, 2, nil]
    end

    it "fails even if the code under test rescues everything, performs on a thread, or fails later" do
      swallowing = lambda do
        log.perform
      rescue Exception # rubocop:disable Lint/RescueException
        nil
      end
      [swallowing, -> { Thread.new(Ruffian.capture) { _1.run(&swallowing) }.join }, -> { log.perform + 1 }].each do |code|
        expect { expect(&code).to(perform_effect(log) { raise KeyError }) }.to raise_error(KeyError)
      end
    end

    it "is run for each matcher of a compound, which takes none itself" do
      expect { missing.perform }.to perform_effect(failure) { seen << 1 }.and(perform_effect(missing) { seen << 2 })
      expect(seen).to contain_exactly(1, 2)
      expect { expect { log.perform }.to((an_effect(log) & an_effect(failure)) | an_effect(log)) { seen.clear } }
        .to raise_error(Ruffian::UsageError, /a do block after a compound/)
    end
  end

  describe "around another expectation" do
    let(:inner) { proc { expect { log.perform }.to perform_effect(log).once } }

    it "does not count what the inner one took" do
      expect(&inner).not_to perform_effect(log)
      expect { inner.call && log.perform }.to perform_effect(log).once
      expect(failure_of { expect { inner.call }.to perform_effect(log) }).to end_with "(handled inside the block)"
    end

    it "does not count it from a compound either" do
      expect(&inner).to avoid_effect(log).and avoid_effect(failure).and avoid_effect(log)
      expect { expect { log.perform }.to perform_effect(log).and perform_effect(log) }.not_to perform_effect(log)
    end

    it "leaves the inner one's answer alone, and counts what that one lets pass" do
      answers = []
      expect { expect { answers << log.perform << missing.perform }.to perform_effect(log) }
        .to perform_effect(failure).resuming_with(1).and avoid_effect(log).resuming_with(2)
      expect(answers).to eq [nil, 1]
    end
  end

  describe "in a compound" do
    it "shows the same performs to matchers that have one of RSpec's own between them" do
      list = []
      expect { list << log.perform }.to perform_effect(log).once.and change(list, :size).and perform_effect(log).once
      expect { list << log.perform }.to change(list, :size).and(perform_effect(log)).and perform_effect(log).once
    end

    it "shows every matcher the same performs, in either order" do
      [[failure, missing], [missing, failure]].each do |first, second|
        expect { missing.perform }.to perform_effect(first).once.and perform_effect(second).once
      end
      expect { missing.perform }.to perform_effect(log).or perform_effect(failure)
      expect { log.perform(1) }.to avoid_effect(log).with(2).and avoid_effect(failure).and perform_effect(log)
    end

    it "answers each perform from the matcher that expects it" do
      answers = nil
      expect { answers = %i[a b c].map { |key| log.perform(key) } }
        .to perform_effect(log).with(:a).resuming_with(1)
                               .and perform_effect(log).with(:b).resuming_with(2).and perform_effect(log).with(:c)
      expect(answers).to eq [1, 2, nil]
    end

    it "works beside RSpec's own block matchers" do
      list = []
      expect { list << log.perform }.to perform_effect(log).and change(list, :size).by(1)
      expect { raise log.perform }.to perform_effect(log).resuming_with(KeyError).and raise_error(KeyError)
      expect { missing.perform(list.pop) }.to change(list, :size).and perform_effect(failure).aborting
    end
  end

  describe "its failure message" do
    it "says that nothing was performed" do
      expect(failure_of { expect { :quiet }.to perform_effect(log) })
        .to eq "expected the block to perform Log, but it did not.\nIt performed no effects."
    end

    it "lists what was performed, where, and who took it" do
      message = failure_of do
        Ruffian.handler.answer(log) { nil }.run do
          expect do
            missing.perform(log.perform("x"), id: 7)
            Ruffian.handler.answer(failure) { nil }.run { failure.perform("gone") }
          end.to perform_effect(failure).with(start_with("g")).at_least(:once)
        end
      end
      expect(message).to eq <<~TEXT.chomp
        expected the block to perform Failure with (start with "g") at least once, but it did not.
        It performed:
          1. Log("x") at HERE (handled outside the block)
          2. Missing(nil, {:id=>7}) at HERE
          3. Failure("gone") at HERE (handled inside the block)
      TEXT
    end

    it "gives the count and the very line, when negated" do
      matcher = perform_effect(log)
      matcher.does_not_match?(-> { log.perform(BasicObject.new) })
      expect(matcher.failure_message_when_negated)
        .to start_with("expected the block not to perform Log, but it did so once.\n")
        .and include("1. Log(#<BasicObject>) at ").and end_with("perform_effect_spec.rb:#{__LINE__ - 3}")
    end

    it "stays short, and keeps room for the watched effect" do
      noisy = -> { Ruffian.handler.answer(log) { nil }.run { 500.times { log.perform } } && missing.perform }
      expect(failure_of { expect(&noisy).to perform_effect(failure).twice })
        .to end_with "20. Log() at HERE (handled inside the block)\n  501. Missing() at HERE\n  (480 more not shown)"
    end

    it "gives both halves of a compound" do
      expect(failure_of { expect { log.perform }.to perform_effect(log).twice.and perform_effect(failure) })
        .to include("perform Log twice, but it did so once", "...and:", "perform Failure, but it did not")
    end

    it "asks for a block" do
      matcher = perform_effect(log)
      expect([matcher.matches?(1), matcher.does_not_match?(1)]).to eq [false, false]
      expect(matcher.failure_message).to end_with "was given no block; write expect { ... }"
    end
  end

  it "refuses wrong arguments" do
    expect { perform_effect(KeyError) }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect/)
    expect { perform_effect(log).exactly(-1) }.to raise_error(Ruffian::UsageError, /a count is 0 or more/)
    expect { perform_effect(log).once.twice }.to raise_error(Ruffian::UsageError, /already has the count "once"/)
    expect { perform_effect(log).at_least(3).at_most(2) }.to raise_error(Ruffian::UsageError, /no count is/)
    expect { perform_effect(log).resuming_with }.to raise_error(Ruffian::UsageError, /one value or a block/)
  end

  it "needs neither rspec-core nor rspec-mocks", :slow do
    expect(ruby_output(<<~RUBY)).to eq "passed"
      require "ruffian/rspec"
      extend RSpec::Matchers, Ruffian::RSpec::Matchers
      Log = Ruffian::Effect.new
      expect { Log.perform("disk", level: 1) }.to perform_effect(Log).with(/is/, level: be_positive)
      print "passed"
    RUBY
  end
end
