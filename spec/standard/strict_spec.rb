# frozen_string_literal: true

RSpec.describe "the library under Ruffian.strict", :slow do
  def strictly(script) = ruby_output("Ruffian.strict = true\n#{script}")

  it "loads and runs the standard modules" do
    expect(strictly(<<~RUBY)).to eq "#{(1..12).to_a}\n"
      include Ruffian::Standard
      Stop = Ruffian::Standard::Interrupt
      p [
        Async.with { Async.await(Async.async { Async.yield.then { 1 } }) },
        DelimCtrl.reset { 1 + DelimCtrl.shift { |k| k[1] } },
        Call1cc.run { |k| k[3] },
        Generator.with { Generator.yield(4) }.next,
        Choice.with { Choice.choose(1..5).tap { Choice.guard(_1 > 4) } }.first,
        Retry.with(6) { |attempt| attempt < 6 ? Retry.again : attempt },
        Stop.with { Stop.call(7) }.last,
        Cache.with { Lock.with { Lock.synchronize(:key) { Cache.fetch(:key) { 8 } } } },
        Defer.with { Defer.register {}.then { 9 } },
        MeasureTime.with { Deadline.with(60) { Deadline.check! || 10 } }.first,
        Parallel.with { Parallel.map([11]) { _1 } }.first,
        Reader.with(12) { Reader.get }
      ]
    RUBY
  end

  it "runs the bridges and the test helpers" do
    expect(strictly(<<~RUBY)).to include("1 runs, 3 assertions, 0 failures, 0 errors")
      require "minitest/autorun"
      require "ruffian/minitest"
      Ask = Ruffian::Effect.new

      class StrictTest < Minitest::Test
        with_effect_handler Ruffian.handler.suspend(Ask) { |k| k[1] }

        def test_helpers
          assert_equal 1, Ask.perform
          assert_performs(Ask) { Ruffian.rescuing(KeyError => Ask) { {}.fetch(1) } }
          assert_raises(Ruffian::EffectError) { Ruffian.raising(Ask).run { Ask.perform } }
        end
      end
    RUBY
  end
end
