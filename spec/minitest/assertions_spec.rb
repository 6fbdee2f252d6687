# frozen_string_literal: true

require "ruffian/minitest"

RSpec.describe Ruffian::Minitest::Assertions do
  include_context "with effects"

  let(:test) { Minitest::Test.new("a test") }

  def failure_of
    yield
    raise "the assertion passed"
  rescue Minitest::Assertion => e
    e.message.gsub(/\S*assertions_spec.rb:\d+/, "HERE")
  end

  def passes?
    yield
    true
  rescue Minitest::Assertion
    false
  end

  describe "#assert_performs" do
    it "takes descendants, counts as one assertion, and returns the arguments", :gc do
      arguments = test.assert_performs(failure) { zero_division.perform(1, by: 0) || arithmetic.perform }
      expect([arguments, test.assertions]).to eq [[[1, { by: 0 }], []], 1]
    end

    it "compares arguments as a mock does" do
      lists = [["disk", 1..2], [/is/, Range], [String, ->(range) { range.size == 2 }], ["disk"], ["tape", Range], []]
      expect(lists.map { |with| passes? { test.assert_performs(ask, with:) { ask.perform("disk", 1..2) } } })
        .to eq [true, true, true, false, false, false]
    end

    { 2 => [2], 0 => [0], 2.. => [2, 3], 1..2 => [1, 2], 1...3 => [1, 2], ..1 => [0, 1] }.each do |times, passing|
      it "passes with times: #{times} for #{passing}" do
        expect((0..3).select { |n| passes? { test.assert_performs(ask, times:) { n.times { ask.perform } } } }).to eq passing
      end
    end

    it "answers with nil or the value given, or ends the block" do
      test.assert_performs(ask) { log << ask.perform }
      test.assert_performs(ask, resuming_with: false) { log << ask.perform }
      test.assert_performs(ask, aborting: true) { log << ask.perform }
      expect(log).to eq [nil, false]
    end

    it "leaves out what the block handles, or an inner assertion takes" do
      expect(failure_of do
        test.assert_performs(ask, "Checkout", with: [1], times: 2) do
          test.assert_performs(ask) { ask.perform(1) }
          ask.perform(1) || ask.perform(password: "sesame")
        end
      end).to eq <<~TEXT.chomp
        Checkout.
        expected the block to perform Ask with (1) twice, but it did so once.
        It performed:
          1. Ask(1) at HERE (handled inside the block)
          2. Ask(1) at HERE
          3. Ask({:password=>[FILTERED]}) at HERE
      TEXT
    end

    it "asks for an answer that the signature allows" do
      price = Ruffian::Effect.new(name: "Price", returns: Integer)
      expect { test.assert_performs(price) { price.perform } }
        .to raise_error(Ruffian::UsageError, /add resuming_with: value or aborting: true/)
    end

    { { with: 1 } => /with: must be an Array/, { times: "2" } => /times: must be an Integer or a Range/,
      { times: -1 } => /a count is 0 or more/, { times: 3..2 } => /no count is/, { count: 1 } => /option must be .*:count/,
      { resuming_with: 1, aborting: true } => /only one of/ }.each do |options, message|
      it "refuses #{options}" do
        expect { test.assert_performs(ask, **options) { ask.perform } }.to raise_error(Ruffian::UsageError, message)
      end
    end

    it "needs an effect and a block" do
      expect { test.assert_performs(KeyError) { nil } }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect/)
      %i[assert_performs refute_performs with_effect_handler].each do |method|
        expect { test.public_send(method, ask) }.to raise_error(Ruffian::UsageError, "#{method} needs a block")
      end
    end
  end

  describe "#refute_performs" do
    it "passes for other effects and other arguments" do
      resuming(:answer, failure) { 1 }.run { test.refute_performs(arithmetic) { log << failure.perform } }
      test.refute_performs(ask, with: [2]) { ask.perform(1) }
      expect([log, test.assertions]).to eq [[1], 2]
    end

    it "says what was performed" do
      expect(failure_of { test.refute_performs(failure) { zero_division.perform(7) } })
        .to eq "expected the block not to perform Failure, but it did so once.\nIt performed:\n  1. ZeroDivision(7) at HERE"
    end
  end

  describe "#with_effect_handler" do
    ClauseKinds::KINDS.each do |kind|
      it "gives what run gives, with an #{kind} clause" do
        expect(test.with_effect_handler(resuming(kind, ask) { 1 }.to { [_1] }) { ask.perform + 1 }).to eq [2]
      end
    end

    it "fails if the block is aborted or left suspended, and unwinds it" do
      [aborting(:rescue, ask) { :stopped }, suspending(ask)].each do |handler|
        message = failure_of do
          test.with_effect_handler(handler) do
            ask.perform
          ensure
            log << :unwound
          end
        end
        expect(message).to start_with "the handler ended this block early, with "
      end
      expect(log).to eq %i[unwound unwound]
    end
  end
end
