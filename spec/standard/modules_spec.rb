# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe Ruffian::Standard do
  standard = described_class
  # One use of each module, through the methods that including it gives.
  uses = {
    Async: ["with_x { await_x(x { yield_x || 1 }) }", 1],
    Cache: ["with_x { x(:a) { 1 } + x(:a) { 5 } }", 2],
    Choice: ["with_x { guard_x(flip_x) || x([1, 2, 3]).then { _1 == 2 ? backtrack_x : _1 } }.to_a", [1, 3]],
    CurrentTime: ["with_x(Time.at(3)) { x.to_i }", 3],
    Deadline: ["with_x(Float::INFINITY) { [x, x_expired?, check_x!] }", [Float::INFINITY, false, nil]],
    Defer: ["[].tap { |log| with_x { x { log << 1 } || (log << 2) } }", [2, 1]],
    Generator: ["with_x { x(1) || x(2) }.to_a", [1, 2]],
    Interrupt: ["with_x { x(1) }", [true, 1]],
    Lock: ["with_x { x(:a) { [x_locked?(:a), attempt_x(:a) { _1 }] } }", [true, false]],
    MeasureTime: ["with_x { x(:a) }.last[:label]", :a],
    Parallel: ["with_x { x_later { 0 } || x_map([x { 1 }], threads: 1, &:value) }", [1]],
    Random: ["with_x(1) { [x(100), x_generator.seed] }", [Random.new(1).rand(100), 1]],
    Reader: ["with_x(a: 1) { x }", { a: 1 }],
    Retry: ["with_x(3) { |attempt| attempt < 2 ? x : attempt }", 2],
    State: ["with_x(1) { (self.x += 1) && modify_x { _1 * 5 } || x }", 10]
  }

  uses.each do |name, (code, result)|
    describe name.to_s do
      let(:user) { Class.new { include standard.const_get(name).named(:x) }.new }

      it "gives plain methods to a class" do
        expect(user.instance_eval(code)).to eq(result)
      end

      it "needs a block" do
        expect { standard.const_get(name).with(*([1] if name in :Deadline | :Reader | :Retry)) }
          .to raise_error(Ruffian::UsageError, "with needs a block")
      end

      next if name in :Async | :Parallel

      it "makes no fiber", :fiberless do
        expect(fiber_switches { user.instance_eval(code) }).to eq(0)
      end
    end
  end

  define_method(:script_for_every_module) do |wrapper|
    uses.map do |name, (code, _)|
      "#{name}User = Class.new { include Ruffian::Standard::#{name}.named(:x); def call = (#{code}) }\n" \
        "p #{format(wrapper, "#{name}User.new.call")}"
    end.join("\n")
  end

  let(:every_result) { uses.values.map { |_, result| "#{result.inspect}\n" }.join }

  it "works in a Ractor", :slow do
    wait = Ractor.method_defined?(:value) ? "value" : "take"
    expect(ruby_output(script_for_every_module("Ractor.new { %s }.#{wait}"))).to eq(every_result)
  end

  it "works with all of ActiveSupport, and with the Object#with of its newer versions", :slow do
    expect(ruby_output(<<~RUBY)).to eq("#{every_result}[:theirs, 1, true, true]\n")
      require "logger"
      require "active_support/all"
      class Object
        def with(**) = :theirs
      end
      #{script_for_every_module("%s")}
      S = Ruffian::Standard
      noon = Time.find_zone("UTC").at(43_200)
      p [ReaderUser.new.with(a: 1), S::Reader.with(a: 1) { S::Reader.get[:a] },
         S::Deadline.with(1.hour) { S::Deadline.remaining > 3000 }, S::CurrentTime.with(noon) { S::CurrentTime.get == noon }]
    RUBY
  end

  it "keeps named modules apart, also in one class, and can extend an object" do
    user = Object.new.extend(standard::Reader.named(:first), standard::Reader.named("second"))
    expect(user.with_first(1) { user.with_second(2) { [user.first, user.second] } }).to eq([1, 2])
  end

  {
    "Reader.named('a b')" => /name must be a plain method name/,
    "Reader::Instance.new(1)" => /name must be a Symbol/,
    "Class.new.include(State)" => /include Ruffian::Standard::State\.named/,
    "Object.new.extend(State)" => /State\.named/,
    "Cache.with({}.freeze) { 1 }" => /store must be an unfrozen Hash/,
    "Cache.with { Cache.fetch(1) }" => /fetch needs a block/,
    "Choice.with { Choice.choose(1..) }.first" => /options must be a finite Enumerable/,
    "Choice.with { Choice.choose(loop) }.first" => /options must be a finite Enumerable/,
    "Deadline.with('1') { 1 }" => /must be a number of seconds/,
    "Deadline.with(Float::NAN) { 1 }" => /must be a number of seconds/,
    "Lock.with({}) { 1 }" => /table must be a Lock::Table/,
    "Lock.with { Lock.synchronize(1) }" => /synchronize needs a block/,
    "Parallel.map(1) { 1 }" => /items must be a finite Enumerable/,
    "Parallel.map([1], threads: 0) { 1 }" => /threads: must be a positive Integer, not 0/,
    "Random.with('seed') { 1 }" => /source must be an Integer seed/,
    "Retry.with(0) { 1 }" => /attempts must be a positive Integer, not 0/,
    "State.with { State.modify }" => /modify needs a block/
  }.each do |code, message|
    it "refuses #{code}" do
      expect { standard.module_eval(code) }.to raise_error(Ruffian::UsageError, message)
    end
  end
end
