# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe Ruffian::Standard::Defer do
  let(:defer) { described_class }
  let(:log) { [] }

  def with_two_cleanups
    defer.with do
      %i[first second].each { |name| defer.register { log << name } }
      yield
    end
  end

  it "runs cleanups last first, and returns the block's value" do
    expect([with_two_cleanups { :value }, log]).to eq([:value, %i[second first]])
  end

  it "runs them when the body raises" do
    expect { with_two_cleanups { raise IOError } }.to raise_error(IOError)
    expect(log).to eq(%i[second first])
  end

  it "runs them when the body is aborted or throws" do
    stop = Ruffian.instance
    expect(Ruffian.handler.on(stop) { :stopped }.run { with_two_cleanups { stop.perform } }).to eq(:stopped)
    catch(:out) { with_two_cleanups { throw :out } }
    expect(log).to eq(%i[second first second first])
  end

  it "runs the rest when some raise, and keeps every error among the causes" do
    failing = lambda do
      with_two_cleanups do
        %w[a b].each { |name| defer.register { raise name } }
        raise "body"
      end
    end
    expect(&failing).to raise_error("a") { |e| expect([e.cause.message, e.cause.cause.message]).to eq(%w[b body]) }
    expect(log).to eq(%i[second first])
  end

  it "runs the rest when one throws" do
    catch(:out) { with_two_cleanups { defer.register { throw :out } } }
    expect(log).to eq(%i[second first])
  end

  it "runs many in constant stack" do
    defer.with { 20_000.times { defer.register { log << caller_locations.size } } }
    expect(log.tally.values).to eq([20_000])
  end

  it "refuses a cleanup that comes after its block" do
    snapshot = defer.with { Ruffian.capture }
    expect { snapshot.run { defer.register { log << 1 } } }.to raise_error(Ruffian::UsageError, /would never run/)
  end
end
