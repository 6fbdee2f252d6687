# frozen_string_literal: true

require "English"

RSpec.describe "A scoped clause", :fiberless do
  include_context "with effects"

  let(:handler) { resuming(:scoped, ask) { 1 } }

  def noting(name)
    yield
  ensure
    log << name
  end

  it "makes no fiber until its first perform, and then only one" do
    GC.start
    before = native.live_fibers
    expect(fiber_switches { handler.run { nil } }).to eq 0
    expect(handler.run { Array.new(3) { ask.perform && (native.live_fibers - before) } }).to all(be <= 1)
  end

  it "leaves the body on its caller's fiber, with its depth of stack" do
    descend = ->(depth) { depth.zero? ? [ask.perform, Fiber.current] : descend[depth - 1] }
    expect(handler.run { descend[4000] }).to eq [1, Fiber.current]
  end

  it "lets the body break, return and throw, through the clause's ensure", :gc do
    guarded = Ruffian.handler.on(ask) { |k| begin; k[]; rescue StandardError; log << :rescued; ensure; log << :ensure; end }
    returns = -> { guarded.run { ask.perform || (return :returned) } }
    results = [guarded.run { ask.perform || (break :broke) }, returns.call, catch(:out) { guarded.run { ask.perform || throw(:out, 1) } }]
    expect([results, log]).to eq [[:broke, :returned, 1], [:ensure] * 3]
  end

  it "lets an exception from its ensure replace the body's break" do
    guarded = Ruffian.handler.on(ask) { |k| begin; k[]; ensure; raise IOError; end }
    expect { guarded.run { ask.perform || break } }.to raise_error(IOError)
  end

  it "catches the body's throw around k, before a catch outside the run" do
    catching = Ruffian.handler.around(ask) { |k| [:clause, catch(:out) { k[] }] }
    expect(catching.run { ask.perform || throw(:out, 1) }).to eq [:clause, 1]
    expect(catch(:out) { catching.run { ask.perform || throw(:out, 2) } }).to eq [:clause, 2]
  end

  it "puts the handlers around k outside its own, for the body and for `to`" do
    wrapping = Ruffian.handler.to { |value| [value, failure.perform] }
    wrapping.around(ask) { |k| resuming(:answer, failure) { :wrapped }.run { k[] } }
    expect(wrapping.run { ask.perform || failure.perform }).to eq %i[wrapped wrapped]
  end

  %i[rescue in_place scoped].each do |kind|
    it "is aborted by a #{kind} clause around its k", :gc do
      wrapping = Ruffian.handler.around(ask) { |k| [aborting(kind, failure) { :aborted }.run { noting(:clause) { k[] } }] }
      expect([wrapping.run { noting(:body) { ask.perform || failure.perform } }, log]).to eq [[:aborted], %i[body clause]]
    end
  end

  it "raises a named error where a handler around its k would have to suspend the body" do
    wrapping = Ruffian.handler.around(ask) { |k| suspending(failure).run { k[] } }
    expect { wrapping.run { ask.perform || failure.perform } }.to raise_error(Ruffian::UnreachableHandlerError, /around/)
  end

  it "can be suspended by a handler further out" do
    k = suspending(failure).run { Ruffian.handler.on(ask) { |inner| inner[failure.perform] + failure.perform }.run { ask.perform + 1 } }
    expect(k[10][100]).to eq 111
  end

  it "answers a perform inside Enumerator#next, and aborts through it" do
    expect(handler.run { Enumerator.new { |yielder| loop { yielder << ask.perform } }.then { [_1.next, _1.next] } }).to eq [1, 1]
    expect(aborting(:scoped, failure) { :aborted }.run { Enumerator.new { noting(:ensure) { failure.perform } }.next }).to eq :aborted
    expect(log).to eq [:ensure]
  end

  it "sees the $! of the code that called run, and not that of the perform" do
    errors = Ruffian.handler.on(ask) { |k| [$ERROR_INFO, k[], $ERROR_INFO] }
    expect(errors.run { begin; raise IOError; rescue IOError; ask.perform; end }).to eq [nil, nil, nil]
    expect(begin; raise KeyError; rescue KeyError; errors.run { ask.perform }; end).to match [KeyError, nil, KeyError]
  end

  it "gives its exception the body's frames, and leaves the body's own as it is" do
    body_line = "#{__FILE__}:#{__LINE__ + 1}:"
    expect { resuming(:scoped, ask) { raise IOError }.run { ask.perform } }.to raise_error do |error|
      expect(error.backtrace.grep(/#{body_line}/).size).to be >= 2
    end
    depth = caller.size
    expect { handler.run { ask.perform && raise(IOError) } }.to raise_error { expect(_1.backtrace.size).to be < depth + 20 }
  end

  it "stays below the stack's limit when each clause is deep" do
    descend = ->(depth, k) { depth.zero? ? k[] : descend[depth - 1, k] }
    expect(Ruffian.handler.around(ask) { |k| descend[100, k] + 1 }.run { 300.times { ask.perform } && 0 }).to eq 300
  end

  describe "that needs the fiber that called run" do
    def returning = Ruffian.handler.on(ask) { |k| return k[1] + 1 }.run { ask.perform }.then { :fell_through }
    def yielding = Ruffian.handler.on(ask) { |k, value| yield(value) && k[].itself }.run { 3.times { ask.perform(_1) } }

    def numbers(last = nil)
      Enumerator.new do |yielder|
        Ruffian.handler.on(ask) { |k, n| (yielder << n) && k[].itself }.run { (1..last).each { ask.perform(_1) } }
      end
    end

    it "can return, and yield to a block that breaks" do
      expect([returning, yielding { |value| value < 1 or break value }]).to eq [2, 1]
    end

    it "can feed an enumerator that is cut short, however many items come first" do
      expect([numbers.first(3), numbers.lazy.map { _1 * 2 }.first(2), numbers.next, numbers.first(300).size])
        .to eq [[1, 2, 3], [2, 4], 1, 300]
    end

    it "can still nest as deep as any other" do
      expect(numbers(20_000).count).to eq 20_000
    end

    it "can call a captured block that breaks" do
      each_item = ->(&block) { resuming(:scoped, ask, &block).run { 5.times { ask.perform(_1) } } }
      expect(each_item.call { |item| break item if item == 3 }).to eq 3
    end

    { "an instance variable" => "@held = block; @held", "a reader" => "@held = block; held",
      "a Hash" => "(@held ||= {})[:each] = block; @held[:each]" }.each do |place, source|
      it "can call a block that breaks, which is put in #{place} after the handler is built" do
        store, fetch = source.split("; ")
        walker = Class.new { include Enumerable }
        walker.class_eval <<~RUBY, __FILE__, __LINE__ + 1
          attr_reader :held                                                                              # attr_reader :held
          def initialize(effect) = @walk = [effect, Ruffian.handler.on(effect) { |k, n| #{fetch}.call(n); k[]; nil }] # @held.call(n)
          def each(&block) = (#{store}) && @walk.last.run { 5.times { @walk.first.perform(_1) } }         # @held = block
        RUBY
        expect(walker.new(ask).first(2)).to eq [0, 1]
      end
    end

    describe "through a helper method" do
      let(:walker) do
        Class.new do
          def initialize(effect)
            @effect = effect
            @calling = Ruffian.handler.on(effect) { |k, n| emit(n) && k[].itself }
            @feeding = Ruffian.handler.on(effect) { |k, n| feed(n) && k[].itself }
          end

          def each(&block) = (@block = block) && walk(@calling)
          def numbers = Enumerator.new { |yielder| (@sink = yielder) && walk(@feeding) }
          def fill(array) = (@sink = array) && walk(@feeding)

          private

          def walk(handler) = handler.run { 5.times { @effect.perform(_1) } && Fiber.current }
          def emit(number) = [@block.call(number)]
          def feed(number) = @sink << number
        end.new(ask)
      end

      it "can call a block that breaks, and feed an enumerator that is cut short" do
        expect([walker.each { break _1 if _1 == 3 }, walker.numbers.first(2), walker.numbers.next]).to eq [3, [0, 1], 0]
      end

      it "leaves the body where it is if nothing can break", :fiberless do
        expect([walker.each { log << _1 }, walker.fill([])]).to all be Fiber.current
      end

      { "fork" => true, "Process.fork" => true, "fork { 1 }" => false, "@repository.fork" => false }.each do |source, is_tied|
        it "is #{"not " unless is_tied}tied by `#{source}` in one object's own helper" do
          plain, special = Array.new(2) { Object.new }
          special.instance_eval "def work = #{source} # def work = fork", __FILE__, __LINE__
          build = proc { |effect| Ruffian.handler.on(effect) { |k| k[work].itself } }
          handlers = [special, plain].map { |object| object.instance_exec(ask, &build) }
          expect(handlers.map { _1.inspect.include?("because the clause forks") }).to eq [is_tied, false]
        end
      end

      it "asks a proxy nothing about its methods" do
        proxy = Object.new
        def proxy.respond_to_missing?(*) = raise("forced")
        expect(proxy.instance_exec(ask) { |effect| Ruffian.handler.on(effect) { |k| k[] && upcase } }.run { 1 }).to eq 1
      end
    end

    it "says so in inspect" do
      expect(Ruffian.handler.on(ask) { |k| return k[] + 1 }.inspect).to include "the body runs in a fiber because the clause has a return"
    end
  end
end
