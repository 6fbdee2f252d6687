# frozen_string_literal: true

require_relative "../../bench/process_memory"

RSpec.describe "Long and deep runs", :slow do
  include_context "with effects"

  let(:count) { 10_000_000 }

  # Calls `step` ten million times, and checks that neither the stack nor the process has grown.
  def expect_flat
    limit = count
    done = 0
    done = yield(done) while done < 200_000
    before = [yield(nil), ProcessMemory.resident_megabytes]
    done = yield(done) while done < limit
    expect(yield(nil)).to eq(before.first)
    expect(ProcessMemory.resident_megabytes - before.last).to be < 16
  end

  it "resumes ten million times in place, with no fiber and no allocation" do
    effect = ask
    handler = Ruffian.handler.on(effect) { |k, n| k[n ? n + 1 : caller.size] }
    expect(fiber_switches { handler.run { expect_flat { |n| effect.perform(n) } } }).to eq(0)
    expect(handler.run { allocations { 10_000.times { |n| effect.perform(n) } } }).to be < 10
  end

  it "does so when the handler also has an escaping clause" do
    effect = ask
    handler = Ruffian.handler.on(effect) { |k, n| k[n ? n + 1 : caller.size] }.on(failure) { |k| k }
    expect(fiber_switches { handler.run { expect_flat { |n| effect.perform(n) } } }).to eq(2)
  end

  it "generates ten million items by returning k" do
    effect = ask
    item = nil
    k = Ruffian.handler.on(effect) { |rest, n| (item = n || caller.size) && rest }.run do
      reply = 0
      loop { reply = effect.perform(reply && (reply + 1)) }
    end
    expect_flat { |n| (k = k[n]) && item }
  end

  it "nests 100,000 clauses that resume and then go on" do
    effect = ask
    handler = Ruffian.handler.on(effect) { |k, n| k[] + n }
    Thread.current[:ruffian_deep] = :outside
    result = resuming(:scoped, failure) { 1 }.run do
      handler.run { 100_000.times { |n| effect.perform(n) } && (Thread.current[:ruffian_deep] = failure.perform) }
    end
    expect([result, Thread.current[:ruffian_deep]]).to eq([(0...100_000).sum + 1, 1])
  ensure
    Thread.current[:ruffian_deep] = nil
  end

  it "unwinds them all, for an exception, a throw or an abort" do
    effect = ask
    handler = Ruffian.handler.on(effect) do |k|
      k[]
    ensure
      log << nil
    end
    deep = ->(&last) { handler.run { 20_000.times { effect.perform } && last.call } }
    expect { deep.call { raise KeyError } }.to raise_error(KeyError)
    expect(catch(:out) { deep.call { throw :out, 1 } }).to eq(1)
    expect(Ruffian.handler.on(failure) { 2 }.run { deep.call { failure.perform } }).to eq(2)
    expect(log.size).to eq(60_000)
  end
end
