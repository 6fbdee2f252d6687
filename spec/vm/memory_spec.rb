# frozen_string_literal: true

RSpec.describe "The garbage collector" do
  include_context "with effects"

  # How many of 200 objects outlive a collection. A stale stack slot may keep a few.
  def survivors
    kind = nil
    ids = Array.new(200) { yield.tap { |object| kind = object.class }.object_id }
    2.times { GC.start }
    (ObjectSpace.each_object(kind).map(&:object_id) & ids).size
  end

  it "collects effects and handlers that were run" do
    expect(survivors { Ruffian::Effect.new(failure).tap { |effect| resuming(:in_place, effect) { 1 }.run { effect.perform } } })
      .to be < 10
    expect(survivors { resuming(:scoped, ask) { 1 }.tap { |handler| handler.run { ask.perform } } }).to be < 10
  end

  it "collects a dropped continuation and its fibers, and runs no ensure" do
    GC.start
    before = native.live_fibers
    dropped = survivors do
      suspending(ask).run do
        in_a_body_fiber { ask.perform }
      ensure
        log << :ensure
      end
    end
    expect([dropped, native.live_fibers - before]).to all(be < 20)
    expect(log).to be_empty
  end

  it "collects the values that passed through a perform", :fiberless do
    handler = resuming(:in_place, ask) { |value| value }
    expect(handler.run { survivors { ask.perform(Mutex.new) } }).to be < 10
  end

  it "keeps and does not move what only the extension holds", :slow do
    effect = Ruffian::Effect.new(Ruffian::Effect.new(name: "Parent"), name: "Child")
    id = effect.id.object_id
    handler = Ruffian.handler.on(effect.parent) { |k, *rest| move_every_object && [k, rest] }.to { |value| "to #{value}" }
    k, rest = handler.run { resuming(:in_place, ask) { move_every_object && "inner" }.run { effect.perform(*"a".."f") + ask.perform } }
    snapshot = Ruffian.handler.answer(ask) { "captured" }.run { Ruffian.capture }
    move_every_object
    expect([rest.join, k.effect.parent.name, effect.id.object_id]).to eq(["abcdef", "Parent", id])
    expect([k["resumed "], snapshot.run { ask.perform }]).to eq(["to resumed inner", "captured"])
  end

  it "sees the young blocks of an old handler" do
    handlers = Array.new(3) { Ruffian.handler.answer(failure) { 0 } }
    handlers.first.run { nil }
    4.times { GC.start }
    handlers.each_with_index { |handler, n| handler.answer(ask) { "young #{n}" }.to { |value| "#{value}!" } }
    handlers.last.run { nil }
    GC.verify_internal_consistency
    GC.start(full_mark: false)
    expect(handlers.map { |handler| handler.run { ask.perform } }).to eq(["young 0!", "young 1!", "young 2!"])
  end

  it "compacts the heap while effects are named and dropped", :slow do
    expect(ruby_output(<<~RUBY)).to eq("Kept\n")
      Kept = Ruffian::Effect.new
      100.times do |round|
        Array.new(50) { Ruffian::Effect.new }.last.name
        GC.compact if round % 5 == 0
      end
      puts Kept.name
    RUBY
  end

  it "gets no garbage from effects that are made at one place", :slow do
    expect(ruby_output(<<~RUBY).to_i).to be < 1_100
      before = GC.stat(:total_allocated_objects)
      Array.new(1_000) { Ruffian::Effect.new }
      puts GC.stat(:total_allocated_objects) - before
    RUBY
  end

  it "is told what a handler has allocated", :slow do
    small, large = ruby_output(<<~RUBY).split.map { Integer(_1) }
      large = Array.new(100) { Ruffian::Effect.new }.inject(Ruffian.handler) { |handler, effect| handler.answer(effect) { 1 } }
      puts ObjectSpace.memsize_of(Ruffian.handler), ObjectSpace.memsize_of(large)
      live = Array.new(1_000_000) { Object.new }
      before = GC.count
      20_000.times { large.dup.run { live } }
      abort "no collection" if GC.count == before
    RUBY
    expect(large - small).to be > 100 * 32
  end

  it "frees dropped bodies while others are kept, however deep they wait", :slow do
    expect(Integer(ruby_output(<<~RUBY))).to be < 2000
      Pause, Other = Array.new(2) { Ruffian::Effect.new }
      pausing, bystander = [Pause, Other].map { |effect| Ruffian.handler.suspend(effect) { |k| k } }
      random, kept = Random.new(1), []
      def deep(levels, &block) = levels.zero? ? yield : [1].each { deep(levels - 1, &block) }
      30_000.times do
        pausing.run { deep(random.rand(8)) { bystander.run { deep(random.rand(8)) { Pause.perform } } } }
        kept << pausing.run { deep(random.rand(8)) { Pause.perform } }
        kept.delete_at(random.rand(100)).call if kept.size > 100
      end
      GC.start
      puts Ruffian.const_get(:Native).live_fibers
    RUBY
  end

  it "sees the young values of an old effect" do
    effects = Array.new(3) { Ruffian::Effect.new(failure) }
    4.times { GC.start }
    names = effects.map { |effect| effect.id && effect.name.dup }
    GC.verify_internal_consistency
    GC.start(full_mark: false)
    expect([effects.map(&:name), ObjectSpace.dump(effects.first)]).to match [names, include('"wb_protected":true')]
  end

  it "keeps an abort's result while an ensure collects" do
    result = Ruffian.handler.on(failure) { "a" * 40 }.run do
      failure.perform
    ensure
      GC.compact
    end
    expect(result).to eq("a" * 40)
  end

  it "keeps the fiber to which a body last yielded, which Ruby 4.0 reads when the body wakes", :slow do
    expect(ruby_output(<<~RUBY)).to eq "[20, [:done]]\n"
      E = Ruffian::Effect.new
      handler = Ruffian.handler.suspend(E) { |k| k }
      Driver = Class.new(Fiber)
      ks = Array.new(20) { Driver.new { handler.run { E.perform && :done } }.resume }
      3.times { GC.start }
      p [ObjectSpace.each_object(Driver).count, ks.map { _1.call(1) }.uniq]
    RUBY
  end

  it "collects what the first body of a living thread could see" do
    handler = suspending(ask)
    kind = Class.new
    request = proc { kind.new.then { |object| handler.run { object } } && nil }
    threads = Array.new(20) { Thread.new { Fiber.new(&request).resume || sleep } }
    Thread.pass until threads.all?(&:stop?)
    2.times { GC.start }
    expect(ObjectSpace.each_object(kind).count).to be < 10
  ensure
    threads&.each(&:kill)&.each(&:join)
  end
end
