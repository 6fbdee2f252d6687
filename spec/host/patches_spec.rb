# frozen_string_literal: true

RSpec.describe "Ruffian's changes to Ruby's classes", :slow do
  let(:originals) do
    <<~RUBY
      require "monitor"
      WRAPPED = { Enumerator => :next, Kernel => :throw, Monitor => :synchronize, Thread::Mutex => :owned?,
                  Fiber => :raise, Thread.singleton_class => :handle_interrupt, ObjectSpace.singleton_class => :define_finalizer }
      CALLS = []
    RUBY
  end
  let(:chain) do
    <<~'RUBY'
      WRAPPED.each do |owner, name|
        former = "former_#{rand(2**32)}"
        owner.class_eval "alias #{former} #{name}; def #{name}(...) = (CALLS << :#{name}) && #{former}(...)"
      end
    RUBY
  end
  let(:prepend) do
    <<~'RUBY'
      WRAPPED.each { |owner, name| owner.prepend(Module.new { class_eval "def #{name}(...) = (CALLS << :#{name}) && super" }) }
    RUBY
  end
  let(:use) do
    <<~RUBY
      require "ruffian"
      E = Ruffian::Effect.new
      Ruffian.inherit { Ruffian.handler.suspend(E) { |k| k[] }.run { E.perform } }
    RUBY
  end
  let(:exercise) do
    <<~RUBY
      CALLS.clear
      lock = Monitor.new
      body = proc { lock.synchronize { Thread.handle_interrupt(IOError => :never) { throw :out, Enumerator.new { _1 << E.perform }.next } } }
      result = catch(:out) { lock.synchronize { Ruffian.handler.answer(E) { 1 }.suspend(Ruffian::Effect.new) { |k| k }.run(&body) } }
      ObjectSpace.define_finalizer(Object.new, proc {})
      Mutex.new.owned?
      Fiber.new { Fiber.yield rescue nil }.tap(&:resume).raise("stop")
      p [result, WRAPPED.values - CALLS]
    RUBY
  end

  [%i[chain use], %i[use chain], %i[prepend use], %i[use prepend], %i[chain use chain prepend]].each do |order|
    it "survive another library's, in the order #{order.join(", ")}" do
      result = ruby_process("-w", "-e", [originals, *order.map { send(_1) }, exercise].join("\n"))
      expect([result.out, result.err.lines.grep(/ruffian/)]).to eq ["[1, []]\n", []]
    end
  end

  it "are made only when first needed" do
    expect(ruby_output(<<~RUBY).lines(chomp: true)).to eq ["", "Enumerator", "Enumerator", "Enumerator Kernel Monitor Fiber"]
      def show = puts(%w[Enumerator Kernel Monitor Fiber].select { Object.const_get(_1).private_instance_methods(false).grep(/ruffian/).any? }.join(" "))
      E = Ruffian::Effect.new
      show
      Ruffian.handler.answer(E) { 1 }.run { E.perform && show }
      Ruffian.handler.on(E) { |k| k[].itself }.run { show || E.perform || show }
    RUBY
  end

  it "add no event hook, which would throw away YJIT's code" do
    expect(ruby_output(<<~RUBY)).to eq "true\n"
      before = TracePoint.stat
      Ruffian.inherit { Ruffian.handler.suspend(Ruffian::Effect.new) { |k| k }.run { [1].each.next } }
      p TracePoint.stat == before
    RUBY
  end

  it "keep a finalizer from the handlers of the code that it interrupts" do
    expect(ruby_output(<<~RUBY)).to eq "[:body, [false]]\n"
      E = Ruffian::Effect.new
      seen = []
      finalizer = proc { seen << E.handled? }
      100.times { ObjectSpace.define_finalizer(Object.new, finalizer) }
      p [Ruffian.handler.on(E) { :aborted }.run { GC.start || :body }, seen.uniq]
    RUBY
  end

  it "let a signal's handler build a handler while a block's bytecode is being read" do
    expect(ruby_output(<<~RUBY)).to eq "2\n"
      E = Ruffian::Effect.new
      trap("USR1") { p Ruffian.handler.on(E) { |k| k[1] + 1 }.run { E.perform } }
      signal = TracePoint.new(:c_call) { |point| point.method_id == :to_a && point.disable && Process.kill("USR1", $$) }
      signal.enable { Ruffian.handler.on(E) { |k| k[2] } }
    RUBY
  end
end
