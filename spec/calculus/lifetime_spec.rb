# frozen_string_literal: true

require_relative "helper"

RSpec.describe "The life of a native computation" do
  include_context "with MiniEff"

  # For scripts: `suspend` gives the continuation of a program that waits under `handlers` of its own.
  let(:prelude) { <<~'RUBY' }
    require "ruffian/calculus"
    Ask = Ractor.make_shareable(Ruffian::Effect.new)
    def live = Ruffian.const_get(:Native)::MiniEff.live_runs
    def ask(handlers = 1)
      source = "effect Ask : unit -> int\n#{"with handler { return x -> x } handle " * handlers} Ask () + 2"
      Ruffian::Calculus.eval(source, effects: { Ask: })
    end
    def suspend(handlers = 1) = Ruffian.handler.on(Ask) { |k| k }.run { ask(handlers) }
  RUBY

  it "lasts while its continuation is held" do
    k = nil
    expect(left_alive { k = suspended }).to eq 1
    expect(left_alive { k.call(1) }).to eq(-1)
  end

  it "ends at once with an abort, a discard or an error" do
    expect(left_alive { Ruffian.handler.on(ask) { :aborted }.run { asking("Ask ()") } }).to eq 0
    expect(left_alive { suspended.discard }).to eq 0
    expect(left_alive { expect { answering("x") { asking("Ask ()") } }.to fail_with(:conversion) }).to eq 0
    expect(left_alive { expect { asking("Ask ()") }.to raise_error(Ruffian::UnhandledEffectError) }).to eq 0
  end

  it "ends when its continuation is collected, though its thread is gone" do
    # A thread's stack can keep no stale pointer once the thread has ended.
    alive = left_alive do
      expect(left_alive { Thread.new { 50.times { suspended } }.join }).to eq 50
      3.times { GC.start }
    end
    expect(alive).to be < 5
  end

  it "survives compaction", :slow do
    k = suspended("[Ask (), 2]")
    steps = calculus.steps("1 + 2").tap(&:next)
    move_every_object
    expect([k.call(1), steps.next.program]).to eq [[1, 2], "3"]
  end

  # In each case, to keep them all would take about 500 MB.
  {
    "small ones are aborted or forgotten" => [30, "500.times { suspend && Ruffian.handler.on(Ask) { 0 }.run { ask } }"],
    "that hold long lists are forgotten" => [40, <<~'RUBY']
      source = "effect Ask : unit -> int\nlet rec up n l = if n = 0 then l else up (n - 1) (n :: l) in"
      Ruffian.handler.on(Ask) { |k| k }.run { Ruffian::Calculus.eval("#{source} (up 200000 [], Ask ())", effects: { Ask: }) }
    RUBY
  }.each do |which, (rounds, round)|
    it "takes flat memory while many #{which}", :real_memory, :slow do
      skip "needs /proc" unless File.exist?("/proc/self/status")
      added_kilobytes = ruby_output(<<~RUBY)
        #{prelude}
        def peak = Integer(File.read("/proc/self/status")[/VmHWM:\\s*(\\d+)/, 1])
        at_start = peak
        #{rounds}.times { #{round} }
        puts peak - at_start
      RUBY
      expect(Integer(added_kilobytes)).to be < 200_000
    end
  end

  it "takes stacks back from forgotten ones when it runs out", :slow do
    expect(ruby_output("#{prelude}GC.disable; 130.times { suspend(200) }; p suspend[40]")).to eq "42\n"
  end

  [0, 2].each do |handlers|
    it "is refused when too many with #{handlers} handlers are held, and then recovers", :slow do
      expect(ruby_output(<<~RUBY)).to eq ":limit\n42\n0\n"
        #{prelude}
        held = []
        begin
          loop { held << suspend(#{handlers}) }
        rescue Ruffian::Calculus::Error => e
          p e.kind
        rescue Ruffian::FiberLimitError # The body around a program draws on the same budget.
          p :limit
        end
        held.each(&:discard)
        p suspend[40], live
      RUBY
    end
  end

  it "lets the process exit while it waits", :slow do
    script = "#{prelude}K = suspend; S = Ruffian::Calculus.steps('1 + 2'); puts S.next"
    expect(ruby_output(script)).to eq "Step 0: 1 + 2\n"
  end

  it "goes on in both processes after a fork", :slow do
    expect(ruby_output(<<~RUBY)).to eq "3\n12\n4\n"
      #{prelude}
      $stdout.sync = true
      Thread.new { Ruffian::Calculus.eval(#{endless.dump}) }
      sleep 0.01 until live == 1
      handler = Ruffian.handler.answer(Ask) { (child = fork) ? Process.wait(child) && 2 : 1 }
      value = handler.run { ask }
      p value
      GC.start
      p suspend[10] if value == 3
    RUBY
  end

  it "runs in many threads at once" do
    count = "let rec go n = if n = 0 then 0 else Ask () + go (n - 1) in go 200"
    handler = ->(n) { Ruffian.handler.answer(ask) { n.tap { Thread.pass } } }.tap { ask }
    expect(Array.new(4) { |n| Thread.new { handler[n].run { asking(count) } } }.map(&:value)).to eq [0, 200, 400, 600]
  end

  it "runs in Ractors", :slow do
    expect(ruby_output(<<~RUBY, "-W0")).to eq "#{[[5150, "3", :name]] * 3}\n"
      #{prelude}
      ractors = Array.new(3) do
        Ractor.new do
          sum = (0...100).sum { |n| suspend && suspend[n] }
          GC.start
          [sum, Ruffian::Calculus.steps("1 + 2").to_a.last.program, (Ruffian::Calculus.eval("x") rescue $!.kind)]
        end
      end
      p ractors.map { |ractor| ractor.respond_to?(:value) ? ractor.value : ractor.take }
    RUBY
  end

  {
    "eval" => ->(source) { Ruffian::Calculus.eval(source) },
    "the reference engine" => ->(source) { Ruffian::Calculus.eval(source, engine: :reference) },
    "the machine" => ->(source) { Ruffian::Calculus.eval(source, engine: :machine) },
    "a skipped call" => ->(source) { Ruffian::Calculus.steps(source, skip_calls: true).to_a }
  }.each do |name, run|
    it "is ended by Timeout in #{name}", :slow do
      alive = left_alive { expect { Timeout.timeout(0.02) { run[endless] } }.to raise_error(Timeout::Error) }
      expect(alive).to eq 0
    end

    it "lets other threads run, and kill it, in #{name}", :slow do
      alive = left_alive do
        spinning = Thread.new(endless, &run)
        3.times { Thread.pass }
        expect(spinning).to be_alive
        spinning.kill.join
      end
      expect(alive).to eq 0
    end
  end

  ["eval(source)", "steps(source, skip_calls: true).to_a"].each do |call|
    it "is ended by Ctrl-C in #{call}", :slow do
      expect(ruby_output(<<~RUBY)).to eq "interrupted\n"
        trap("INT", "DEFAULT")
        source = #{endless.dump}
        Ruffian::Calculus.eval("0")
        parent = Process.pid
        begin
          fork { sleep 0.2; Process.kill("INT", parent) }
          Ruffian::Calculus.#{call}
        rescue Interrupt
          puts "interrupted"
        end
      RUBY
    end
  end
end
