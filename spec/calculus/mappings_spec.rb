# frozen_string_literal: true

RSpec.describe "Suspended bodies beside suspended MiniEff programs", :slow do
  before do
    allowed = "/proc/sys/vm/max_map_count"
    skip "the counts are for Linux's default limit" unless File.exist?(allowed) && File.read(allowed).to_i == 65_530
  end

  # Either kind fits alone, and the two together need more mappings than the process may have.
  let(:counts) { { body: 20_000, program: 6_100 } }

  [%i[body program], %i[program body]].each do |first, second|
    it "refuses a #{second} once the mappings are spent, and leaves room for threads" do
      result = ruby_process("-rruffian", "-e", <<~RUBY)
        Ask = Ruffian::Effect.new
        SUSPEND = Ruffian.handler.on(Ask) { |k| k }
        SOURCE = "effect Ask : unit -> int  with handler {} handle Ask () + 2"
        def body = SUSPEND.run { Ask.perform + 2 }
        def program = SUSPEND.run { Ruffian::Calculus.eval(SOURCE, effects: { Ask: }) }

        held = Array.new(#{counts[first]}) { #{first} }
        begin
          #{counts[second]}.times { held << #{second} }
        rescue Ruffian::FiberLimitError, Ruffian::Calculus::Error => e
          puts e.message.lines.first
        end
        p Array.new(100) { Thread.new { sleep } }.each(&:kill).each(&:join).size
        p held.map { |k| k[40] }.uniq, body[1], program[2]
      RUBY
      expect(result).to have_attributes(err: "", status: be_success)
      expect(result.out.lines(chomp: true)).to match [/out of fibers|limit of \d+ .*stacks/, "100", "[42]", "3", "4"]
    end
  end
end
