# frozen_string_literal: true

require "ruffian/dry_effects"

RSpec.describe "Dry::Effects' time and chance" do
  let(:time) { Time.at(1.23456r) }

  describe "CurrentTime" do
    include Dry::Effects.CurrentTime
    include Dry::Effects::Handler.CurrentTime

    it "stands still until it is refreshed" do
      first, second, refreshed, last = with_current_time { [current_time, current_time, current_time(refresh: true), current_time] }
      expect([second.equal?(first), refreshed.equal?(first), last.equal?(refreshed)]).to eq([true, false, true])
    end

    it "runs if it is not fixed" do
      extend Dry::Effects::Handler.CurrentTime(fixed: false)
      expect(with_current_time { current_time.equal?(current_time) }).to be(false)
    end

    it "steps" do
      expect(with_current_time(initial: time, step: 2) { [current_time, current_time] }).to eq([time, time + 2])
    end

    it "rounds as the call says, else its mixin, else the handler" do
      extend Dry::Effects::Handler.CurrentTime(round: 3)
      rounding = Object.new.extend(Dry::Effects.CurrentTime(round: 2))
      times = with_current_time(-> { time }) { [rounding.current_time(round: 1), rounding.current_time, current_time] }
      expect(times.map(&:to_r)).to eq([1.2r, 1.23r, 1.235r])
    end

    it "can be overridden from outside" do
      expect(with_current_time(proc { time }) { with_current_time(overridable: true) { current_time } }).to be(time)
    end

    it "rejects a Time in place of a generator" do
      expect { with_current_time(time) { nil } }.to raise_error(Ruffian::UsageError, /clock must respond to call/)
    end
  end

  describe "Timestamp" do
    include Dry::Effects.Timestamp
    include Dry::Effects::Handler.Timestamp

    it "runs, or follows a generator" do
      expect([with_timestamp { timestamp.equal?(timestamp) }, with_timestamp(proc { time }) { timestamp }]).to eq([false, time])
    end
  end

  describe "Timeout" do
    include Dry::Effects.Timeout(:http)
    include Dry::Effects::Handler.Timeout(:http)

    it "counts down to zero, by the nearest handler alone" do
      expect(with_timeout(-1) { [timeout, timed_out?, with_timeout(1000) { [timeout, timed_out?] }] })
        .to match([0.0, true, [be_between(900, 1000), false]])
    end
  end

  describe "Random" do
    include Dry::Effects.Random
    include Dry::Effects::Handler.Random

    it "gives the numbers that dry-effects 0.4.1 gives for a seed" do
      expect(with_random(seed: 1) { [rand, rand(10), rand(1..6), rand(1...6), rand(0.5), rand(1.0..2.0), rand(10.5)] })
        .to eq([0.417022004702574, 7, 1, 3, 0.07337794540855652, 1.0923385947687978, 2])
    end

    it "never reaches an excluded end" do
      expect(with_random(proc { 0.99 }) { [rand(10), rand(1..6)] }).to eq([0, 6])
    end

    it "gives a generator its last fraction" do
      expect(with_random(->(last = 0) { last + 0.375 }) { Array.new(3) { rand } }).to eq([0.375, 0.75, 0.125])
    end
  end
end
