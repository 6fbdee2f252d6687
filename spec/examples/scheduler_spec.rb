# frozen_string_literal: true

require_relative "../../examples/scheduler"

RSpec.describe Scheduler do
  include Scheduler::Tasks

  let(:log) { [] }

  it "takes turns, in order" do
    described_class.run do
      %w[a b].map { |name| start { 2.times { |n| pause if log << "#{name}#{n}" } } }.each { |task| await(task) }
    end
    expect(log).to eq %w[a0 b0 a1 b1]
  end

  it "overlaps pauses, and gives a task's value to everyone who awaits it" do
    result = described_class.run do
      slow, quick = [5, 2].map { |duration| start { pause(duration) || duration } }
      [await(start { await(slow) }), await(slow), await(quick), now]
    end
    expect(result).to eq [5, 5, 2, 5]
  end

  it "raises a task's exception where it is awaited" do
    expect { described_class.run { await(start { pause(1) || raise(KeyError) }) } }.to raise_error(KeyError)
  end

  it "cancels the tasks that are left, and runs their ensure clauses" do
    described_class.run do
      start do
        pause(100)
      ensure
        log << now
      end
      pause(1)
    end
    expect(log).to eq [1]
  end

  it "finds a deadlock, and leaves no task suspended" do
    before = native.live_fibers
    expect { described_class.run { await(task = start { await(task) }) } }
      .to raise_error(Scheduler::Deadlock, /2 tasks/)
    expect(native.live_fibers).to be <= before
  end

  it "switches many times in constant stack" do
    expect(described_class.run { 10_000.times { pause(1) } && now }).to eq 10_000
  end

  it "runs as a script", :slow do
    expect(ruby_process("examples/scheduler.rb", chdir: Subprocess::ROOT).out).to eq <<~TEXT
      2: tea ready
      3: toast ready
      4: the radio plays
      5: eggs ready
      toast, eggs, tea served at 5
      5: the radio is switched off
    TEXT
  end
end
