# frozen_string_literal: true

RSpec.describe "Running out", :slow do
  # Runs the script, then shows that effects still work, with a fiber and without.
  def outcome(script)
    ruby_output(<<~RUBY)
      E = Ruffian::Effect.new
      IN_PLACE = Ruffian.handler.on(E) { |k| k[1] }
      SCOPED = Ruffian.handler.on(E) { |k| k[1] + 0 }
      ESCAPING = Ruffian.handler.on(E) { |k| k }
      def attempt
        yield
      rescue SystemStackError, Ruffian::Error => e
        puts "\#{e.class}: \#{e.message}"
      end
      #{script}
      abort "broken" unless [IN_PLACE.run { E.perform }, SCOPED.run { E.perform }, E.handled?] == [1, 1, false]
    RUBY
  end

  { "bodies" => "def dive = IN_PLACE.run { dive }",
    "clauses" => "def dive = Ruffian.handler.on(E) { |k| k[dive] }.run { E.perform }",
    "value clauses" => "def dive = Ruffian.handler.to { dive }.run {}",
    "snapshots" => "S = IN_PLACE.run { Ruffian.capture }; def dive = S.run { E.perform && dive }",
    "performs" => "def down = E.perform + down; def dive = IN_PLACE.run { down }" }.each do |what, definition|
    it "raises SystemStackError for endless #{what}, on any kind of stack" do
      script = "#{definition}\n3.times { attempt { dive }; Thread.new { attempt { dive } }.join; ESCAPING.run { attempt { dive } } }"
      expect(outcome(script).lines).to all(start_with("SystemStackError")).and have_attributes(size: 9)
    end
  end

  it "names endless nesting of fibers" do
    expect(outcome("def dive = ESCAPING.run { dive }; attempt { dive }")).to include("FiberLimitError", "recursion")
  end

  it "names an endless pile of clauses that go on after resuming, and unwinds the body" do
    expect(outcome("attempt { SCOPED.run { begin; loop { E.perform }; ensure; puts :ensure; end } }"))
      .to match(/\Aensure\nRuffian::FiberLimitError: .*last act/)
  end

  it "names running out of fibers, and keeps the ones it has" do
    mappings = "/proc/sys/vm/max_map_count"
    skip "this system allows more fibers than memory" unless File.exist?(mappings) && File.read(mappings).to_i < 200_000

    output = outcome("ks = []; attempt { loop { ks << ESCAPING.run { E.perform } } }; p ks.sum { _1[1] } == ks.size")
    expect(output).to match(/FiberLimitError: out of fibers.*max_map_count\ntrue/)
  end

  it "names a stack that Ruby cannot map", :real_memory do
    skip "it needs Linux's limit on address space" unless File.exist?("/proc/self/statm")

    script = "Process.setrlimit(:AS, File.read('/proc/self/statm').to_i * 4096 + 300_000_000)
              ks = []; attempt { loop { ks << ESCAPING.run { E.perform } } }; ks.each(&:discard)"
    expect(outcome(script)).to include("FiberLimitError", "could not give")
  end

  it "collects dropped continuations before it gives up" do
    expect(outcome("attempt { 100_000.times { ESCAPING.run { E.perform } } }")).to eq("")
  end

  it "survives callcc into and out of a run" do
    script = "$VERBOSE = nil; require 'continuation'; again = nil; n = 0
              attempt { IN_PLACE.run { callcc { again = _1 }; n += 1 } }
              again.call if n < 3
              Thread.new { callcc { |out| IN_PLACE.run { out.call } }; attempt { IN_PLACE.run { E.perform } } }.join
              p n"
    expect(outcome(script)).to eq("3\n")
  end
end
