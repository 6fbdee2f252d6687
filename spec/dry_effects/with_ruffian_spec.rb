# frozen_string_literal: true

require "ruffian/dry_effects"
require "ruffian/rspec"

RSpec.describe "Dry::Effects beside Ruffian's own handlers" do
  include Dry::Effects.State(:count)
  include Dry::Effects::Handler.State(:count)
  include Dry::Effects.Resolve(:db)
  include Dry::Effects::Handler.Resolve
  include Dry::Effects.Interrupt(:halt)
  include Dry::Effects::Handler.Interrupt(:halt)

  let(:ask) { Ruffian::Effect.new(name: "Ask") }
  let(:state) { Dry::Effects.State(:count).eff }

  {
    "in-place" => ->(ask) { Ruffian.handler.on(ask) { |k| k[10] } },
    "scoped" => ->(ask) { Ruffian.handler.on(ask) { |k| k[10].itself } },
    "escaping" => ->(ask) { Ruffian.handler.on(ask) { |k| [k].first[10] } }
  }.each do |kind, build|
    context "with a clause that is #{kind}" do
      let(:handler) { build.call(ask) }

      def all_three(&) = with_count(1) { provide(db: 100) { with_interrupt(&) } }

      def work = halt(self.count += ask.perform + db)

      it "nests outside" do
        expect(all_three { handler.run { work } }).to eq([111, [true, 111]])
      end

      it "nests inside" do
        expect(handler.run { all_three { work } }).to eq([111, [true, 111]])
      end
    end
  end

  it "keeps its values in a body that is suspended" do
    pausing = Ruffian.handler.on(ask) { |k| k }
    paused = [1, 2].map { |n| pausing.run { with_count(n) { self.count += ask.perform } } }
    expect(paused.map { |k| k[10] }).to eq([[11, 11], [12, 12]])
  end

  it "is unwound by Ruffian's abort" do
    expect([Ruffian.handler.on(ask) { :aborted }.run { with_count(1) { ask.perform } }, count { :none }]).to eq(%i[aborted none])
  end

  it "is carried by Ruffian.capture, and shared" do
    expect(with_count(1) { Ruffian::Standard::Parallel.map([10]) { |n| self.count += n } }).to eq([11, [11]])
  end

  it "can be answered by Ruffian's handlers" do
    handler = Ruffian.handler.answer(state.read) { 7 }.answer(Dry::Effects.Resolve(:db).eff) { |key| "a #{key}" }
    expect(handler.run { [count, provide { db }] }).to eq([7, "a db"])
  end

  it "is traced" do
    trace = Ruffian.trace { with_count(1) { provide(db: 2) { with_interrupt { halt(self.count += db) } } } }
    performs = trace.select { |event| event.kind == :perform }.map { |event| [event.effect.name, *event.arguments] }
    expect(performs).to eq([["State(:count).read"], ["Resolve", ":db"], ["Resolve.tables"], ["State(:count).write", "3"],
                            ["Interrupt(:halt)", "3"]])
    expect(trace.to_s).to include("State(:count).write")
  end

  it "is seen by the matchers" do
    expect { self.count += 1 }.to perform_effects(an_effect(state.read).resuming_with(1), an_effect(state.write).with(2))
    expect { db }.to perform_effect(Dry::Effects.Resolve(:db).eff).with(:db).once
    expect { halt(:why) }.to perform_effect(Dry::Effects.Interrupt(:halt).eff).with(:why).aborting
    expect { with_count(1) { count } }.not_to perform_effect(state.read)
  end
end
