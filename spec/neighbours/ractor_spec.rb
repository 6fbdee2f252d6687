# frozen_string_literal: true

RSpec.describe "Ractors", :slow do
  def with_ractors(script) = ruby_output(<<~RUBY, "-W0")
    Failure = Ractor.make_shareable(Ruffian::Effect.new(returns: Integer))
    Child = Ractor.make_shareable(Ruffian::Effect.new(Failure))
    def value_of(ractor) = ractor.respond_to?(:value) ? ractor.value : ractor.take
    #{script}
  RUBY

  it "run every kind of clause at once, on shared effects" do
    expect(with_ractors(<<~RUBY)).to eq("[[20000, 40000, 20000, 20000, 1]]\n")
      ractors = Array.new(4) do
        Ractor.new do
          own = Ruffian::Effect.new(Child)
          clauses = [proc { |k| k[1] }, proc { |k| k[1] + 1 }, proc { |k| k.itself[1] }, proc { 1 }]
          sums = clauses.map { |clause| Array.new(20_000) { Ruffian.handler.on(Failure, &clause).run { own.perform } }.sum }
          sums << Ruffian.handler.answer(Failure) { 1 }.run { Enumerator.new { _1 << Child.perform }.next }
        end
      end
      p ractors.map { value_of(_1) }.uniq
    RUBY
  end

  it "can be sent a handler that has no clauses yet" do
    expect(with_ractors("p value_of(Ractor.new(Ruffian.handler) { |it| it.answer(Failure) { 1 }.run { Child.perform } })")).to eq "1\n"
  end

  # Its owner cannot be seen there, nor anywhere from Ruby 4.1.
  it "lend a Monitor to a body and to a clause" do
    expect(with_ractors(<<~RUBY)).to eq("[[2, false], [2, false]]\n")
      ractor = Ractor.new do
        %i[around suspend].map do |kind|
          monitor = Monitor.new
          handler = Ruffian.handler.send(kind, Failure) { |k| k[monitor.synchronize { 1 }].itself }
          [monitor.synchronize { handler.run { Child.perform + monitor.synchronize { 1 } } }, monitor.mon_locked?]
        end
      end
      p value_of(ractor)
    RUBY
  end

  it "drop continuations while others start fibers" do
    expect(with_ractors(<<~RUBY)).to eq("[20000]\n")
      ractors = Array.new(4) do
        Ractor.new do
          handler = Ruffian.handler.on(Failure) { |k| k }
          Array.new(20_000) { handler.run { Child.perform } && handler.run { 1 } }.sum
        end
      end
      p ractors.map { value_of(_1) }.uniq
    RUBY
  end

  # A collection stops every Ractor, including one that is waiting to start or end a fiber.
  it "collect garbage while others start fibers" do
    expect(with_ractors(<<~RUBY)).to eq("[120000]\n")
      ractors = Array.new(4) do
        Ractor.new do
          handler = Ruffian.handler.on(Failure) { |k| k[1] + 1 }
          Array.new(600) { GC.start(full_mark: false) || Array.new(100) { handler.run { Child.perform } }.sum }.sum
        end
      end
      p ractors.map { value_of(_1) }.uniq
    RUBY
  end

  it "meet the same new clauses at the same time" do
    expect(with_ractors(<<~'RUBY')).to eq("[[:in_place]]\n")
      3000.times { |n| Object.class_eval("def clause#{n} = proc { |k, v| k[#{Array.new(100, "v").join(" + ")}] }") }
      ractors = Array.new(4) do
        Ractor.new { Array.new(3000) { |n| Ruffian.handler.on(Failure, &__send__("clause#{n}")).clauses.first.kind }.uniq }
      end
      p ractors.map { value_of(_1) }.uniq
    RUBY
  end

  it "check arguments, trace and name effects with no bound method, which they would race to count" do
    expect(with_ractors(<<~RUBY)).to eq("[]\n")
      require "ruffian/standard"
      bound = []
      TracePoint.new(:c_call) { |call| bound << call.path if call.method_id in :bind | :bind_call }.enable do
        Ruffian::Standard::CurrentTime.with(-> { Time.at(0) }) { Ruffian::Standard::CurrentTime.get }
        Ruffian.trace { Ruffian.handler.answer(Failure) { 1 }.run { Child.perform(Object.new, [1]) } }.to_s
      end
      p bound.uniq
    RUBY
  end

  it "agree on a shared effect's name and id, and word their errors" do
    expect(with_ractors(<<~RUBY)).to eq(%([["Child", true, "no handler for Child < Failure"]]\n))
      ractors = Array.new(4) { Ractor.new { [Child.name, Child.id, (Child.perform rescue $!.message[/[^;]*/])] } }
      p ractors.map { value_of(_1) }.map { |name, id, message| [name, id.equal?(Child.id), message] }.uniq
    RUBY
  end

  it "search for effects' names and children while others make objects" do
    expect(with_ractors(<<~RUBY)).to eq(%([[["Process::Inner::Deep"]]]\n))
      module Process::Inner
        Loop = Process
        Deep = Ractor.make_shareable(Ruffian::Effect.new(Child))
        autoload :Absent, "absent"
      end
      ractors = Array.new(4) do
        Ractor.new do
          Array.new(60) do
            Array.new(1000) { [{ text: +"" }.freeze, [Object.new.freeze].freeze].freeze }
            Ruffian::Effect.new.name && Child.children.map { _1.name }
          end.uniq
        end
      end
      p ractors.map { value_of(_1) }.uniq
    RUBY
  end

  it "leave an unshared constant's effect in its parent's tree" do
    expect(with_ractors(<<~RUBY)).to eq(%(["Child", "Unshared"]\n))
      Unshared = Ruffian::Effect.new(Failure)
      value_of(Ractor.new {})
      p Failure.children.map(&:name)
    RUBY
  end

  it "start with no handlers, and cannot be sent a continuation or a handler's clauses" do
    expect(with_ractors(<<~RUBY)).to eq("false\n[:refused]\n1\n")
      handler = Ruffian.handler.on(Failure) { |k| k }
      p handler.run { value_of(Ractor.new { Failure.handled? }) }
      k = handler.run { Failure.perform }
      attempts = [k, handler].flat_map { |thing| [-> { value_of(Ractor.new(thing) { _1.run {} }) }, -> { Ractor.make_shareable(thing) }] }
      p attempts.map { |attempt| attempt.call rescue :refused }.uniq
      p k[1]
    RUBY
  end
end
