# frozen_string_literal: true

RSpec.describe "Ruffian.capture" do
  include_context "with effects"

  def elsewhere(snapshot, &)
    Thread.new do
      Thread.current.report_on_exception = false
      snapshot.run(&)
    end.value
  end

  it "lets another thread use the answering clauses, in their order", :gc do
    inner = resuming(:in_place, ask) { "inner #{ask.perform}" }
    snapshot = resuming(:answer, ask) { "outer" }.run { inner.run { Ruffian.capture } }
    expect(elsewhere(snapshot) { ask.perform }).to eq("inner outer")
  end

  it "puts them inside the handlers that are present, for the block alone" do
    snapshot = resuming(:answer, ask) { :captured }.to { :value_clause }.run { log << Ruffian.capture } && log.first
    result = resuming(:answer, ask) { :here }.answer(failure) { :only_here }.run do
      [snapshot.run { [ask.perform, failure.perform] }, ask.perform]
    end
    expect(result).to eq([%i[captured only_here], :here])
  end

  it "serves many threads at once" do
    snapshot = resuming(:in_place, ask) { |n| Thread.pass || (n * 2) }.run { Ruffian.capture }
    threads = Array.new(8) { |n| Thread.new { snapshot.run { Array.new(50) { ask.perform(n) }.uniq } } }
    expect(threads.map(&:value)).to eq(Array.new(8) { |n| [n * 2] })
  end

  %i[rescue in_place scoped discard].each do |kind|
    it "raises a named error for a #{kind} clause that would abort" do
      result = aborting(kind, failure) { :aborted }.run do
        elsewhere(Ruffian.capture) { failure.perform }
      rescue Ruffian::UnreachableHandlerError => e
        e.message
      end
      expect(result).to include("Failure", "Ruffian.capture")
    end
  end

  it "brings a clause's exception out of the snapshot's run" do
    snapshot = resuming(:answer, ask) { raise KeyError }.run { Ruffian.capture }
    body = proc do
      ask.perform
    rescue KeyError
      :rescued
    end
    expect { elsewhere(snapshot, &body) }.to raise_error(KeyError)
  end

  it "can be empty, and needs a block" do
    expect(Ruffian.capture.run { 1 }).to eq(1)
    expect { Ruffian.capture.run }.to raise_error(Ruffian::UsageError, /block/)
  end
end
