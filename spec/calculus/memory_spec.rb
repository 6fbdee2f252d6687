# frozen_string_literal: true

RSpec.describe "MiniEff under a cap on the address space", :real_memory, :slow do
  before { skip "needs /proc" unless File.exist?("/proc/self/status") }

  # The first line of each outcome, in a process that may grow by `megabytes`.
  def outcomes(megabytes, *calls)
    ruby_output(<<~RUBY).lines(chomp: true)
      require "ruffian/calculus"
      size = Integer(File.read("/proc/self/status")[/VmSize:\\s*(\\d+)/, 1]) << 10
      Process.setrlimit(:AS, size + (#{megabytes} << 20))
      def report
        p Ruffian::Calculus.then { yield _1 }
      rescue Ruffian::Calculus::Error => e
        puts e.message.lines.first
      end
      #{calls.map { |call| "report { |calculus| calculus.#{call} }" }.join("\n")}
    RUBY
  end

  let(:refused) { /more memory than the system's limit/ }

  it "reaches the machine's own limit within half as much again" do
    expect(outcomes(768, "eval('let rec f l = f (1 :: l) in f []', engine: :machine)"))
      .to match [/more than the limit of 512 MiB/]
  end

  %i[native reference machine].each do |engine|
    it "gives an error on #{engine} for whatever grows, and goes on" do
      sources = ["let rec f l = f (1 :: l) in f []", "let rec f l = f (l ++ l) in f [0]", "let rec f n = 1 + f n in f 0",
                 "let rec f g = f (fun x -> g x) in f not", "let rec f n = 1 + (with handler {} handle f n) in f 0"]
      calls = [*sources, "6 * 7"].map { |source| "eval(#{source.dump}, engine: :#{engine})" }
      expect(outcomes(120, *calls)).to match [*[refused] * sources.size, "42"]
    end
  end

  it "gives an error for closures that capture too much to compile" do
    source = "names = Array.new(2700) { |n| 'x' + n.to_s }; 'fun ' + names.join(' ') + ' -> ' + names.join('+')"
    expect(outcomes(75, "eval((#{source}), engine: :machine)")).to match [refused]
  end

  it "reports a fault with no room to draw its excerpt" do
    expect(outcomes(200, "eval('1 +' + ' ' * 8_000_000 + 'true')", "eval('1 +' + 10.chr * 8_000_000 + 'true')"))
      .to match [/needs integers/, /needs integers/]
  end

  it "refuses a source that it has no room to copy" do
    expect(outcomes(20, "eval(' ' * 8_000_000)")).to match [refused]
    expect(outcomes(150, "eval(' ' * 100_000_000)")).to match [/larger than the limit of 8 MiB/]
  end

  it "refuses an answer from Ruby that it has no room for" do
    evaluate = "calculus.eval('effect Ask : unit -> int list list  empty (Ask ())', effects: { Ask: ask })"
    call = "then { ask = Ruffian::Effect.new; Ruffian.handler.answer(ask) { [[0] * 3000] * 3000 }.run { #{evaluate} } }"
    expect(outcomes(75, call)).to match [refused]
  end

  it "gives an error for a source that is too large to read or check" do
    expect(outcomes(120, "check('[' + '[1,1,1,1,1,1,1,1,1],' * 190_000 + ']')", "check('[1]')"))
      .to match [refused, '"int list"']
  end
end
