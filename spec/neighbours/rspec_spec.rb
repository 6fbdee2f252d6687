# frozen_string_literal: true

RSpec.describe "RSpec, unpatched" do
  include_context "with effects"

  let(:lazy) { log << :evaluated }

  ClauseKinds::KINDS.each do |kind|
    context "with #{kind} clauses" do
      it "memoizes a let that is first read in a body or a clause" do
        seen = resuming(kind, ask) { lazy }.run { [lazy, ask.perform] }
        expect(seen).to all(be(lazy).and(eq([:evaluated])))
      end

      it "makes and verifies mocks" do
        queue = resuming(kind, ask) { |spy| spy.push(:clause) }.run do
          instance_spy(Queue).tap { |spy| allow(spy).to(receive(:push).and_return(:sent)) && log.push(ask.perform(spy)) }
        end
        expect(queue).to have_received(:push).with(:clause).once
        expect(log).to eq([:sent])
      end

      it "aggregates failures" do
        failing = lambda do
          aggregate_failures do
            resuming(kind, ask) { expect(log).to eq(:clause) }.run { [expect(log).to(eq(:body)), ask.perform] }
          end
        end
        expect(&failing).to raise_error(RSpec::Expectations::MultipleExpectationsNotMetError, /Got 2 failures/)
      end
    end
  end

  context "when a let runs a fiberless handler that reads another", :fiberless do
    let(:outer) { resuming(:in_place, ask) { lazy }.run { ask.perform } }

    it { expect(outer).to eq([:evaluated]) }
  end

  # RSpec holds a fiber's lock while it evaluates a let.
  %i[around suspend].each do |kind|
    context "with a subject that runs a handler made by #{kind}" do
      subject { Ruffian.handler.public_send(kind, effect) { |k| k[one] + 0 }.run { answer + effect.perform } }

      let(:effect) { Ruffian::Effect.new }
      let(:answer) { 41 }
      let(:one) { 1 }

      it("lets the body and the clause each read another let") { is_expected.to eq(42) }
    end
  end
end
