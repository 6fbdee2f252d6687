# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe "the effects of time" do
  describe Ruffian::Standard::CurrentTime do
    let(:clock) { described_class }

    it "runs by default" do
      before = Time.now
      first, second = clock.with { [clock.get, sleep(0.002) && clock.get] }
      expect(first).to be_between(before, second).and be < second
    end

    it "stands still at a given time" do
      expect(clock.with(Time.at(5)) { [clock.get, clock.get] }).to eq([Time.at(5)] * 2)
    end

    it "calls a given clock for each reading" do
      seconds = 0
      expect(clock.with(-> { Time.at(seconds += 1) }) { [clock.get, clock.get] }).to eq([Time.at(1), Time.at(2)])
    end

    it "refuses anything else" do
      expect { clock.with("noon") { 1 } }.to raise_error(Ruffian::UsageError, /must be a Time.*"noon"/)
    end
  end

  describe Ruffian::Standard::MeasureTime do
    let(:timer) { described_class }

    it "returns the value, then the time from each mark to the end, latest first" do
      value, late, early = timer.with do
        timer.measure("early")
        sleep 0.01
        timer.measure("late")
        [1, 2]
      end
      expect([value, late[:label], early[:label]]).to eq([[1, 2], "late", "early"])
      expect(early[:time] - late[:time]).to be > 0.009
    end

    it "takes more marks than the stack has frames" do
      expect(timer.with { 20_000.times { |n| timer.measure(n) } }.size).to eq(20_001)
    end
  end
end
