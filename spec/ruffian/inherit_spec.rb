# frozen_string_literal: true

RSpec.describe "Ruffian.inherit" do
  include_context "with effects"

  def giving(value, &) = Ruffian.handler.answer(ask) { value }.run(&)
  def read = ask.handled? ? ask.perform : :none
  def reader = Fiber.new { loop { Fiber.yield(read) } }

  it "returns its block's value, and needs a block" do
    expect(Ruffian.inherit { :value }).to eq :value
    expect { Ruffian.inherit }.to raise_error(Ruffian::UsageError, /needs a block/)
  end

  it "gives a new fiber the handlers from inside and outside its block" do
    expect([Ruffian.inherit { giving(1) { reader.resume } }, giving(2) { Ruffian.inherit { reader.resume } }]).to eq [1, 2]
  end

  it "gives none before or after its block, however that ends" do
    giving(1) do
      log << reader.resume
      Ruffian.inherit { Ruffian.inherit { nil } || (log << reader.resume) }
      catch(:out) { Ruffian.inherit { throw :out } }
      expect { Ruffian.inherit { raise IOError } }.to raise_error(IOError)
      log << reader.resume
    end
    expect(log).to eq [:none, 1, :none]
  end

  it "gives none to a thread, or to a fiber that was made before" do
    early = reader
    expect(Ruffian.inherit { giving(1) { [early.resume, Thread.new { [read, reader.resume] }.value] } }).to eq [:none, %i[none none]]
  end

  it "leaves the fiber its arguments, and its own fiber-locals" do
    Thread.current[:inherit_spec] = 1
    expect(Ruffian.inherit { giving(1) { Fiber.new { |a, b:| [a, b, Thread.current[:inherit_spec]] }.resume(1, b: 2) } }).to eq [1, 2, nil]
  ensure
    Thread.current[:inherit_spec] = nil
  end

  it "reaches fibers that those fibers start, and their own handlers come first" do
    seen = Ruffian.inherit { giving(1) { Fiber.new { [reader.resume, giving(2) { reader.resume }, read] }.resume } }
    expect(seen).to eq [1, 2, 1]
  end

  it "gives the handlers of where a fiber was made, not of where it is resumed" do
    expect(Ruffian.inherit { giving(1) { reader.then { |fiber| giving(2) { [fiber.resume, fiber.resume] } } } }).to eq [1, 1]
  end

  it "takes each handler away when its run ends, and shows none that takes its place" do
    Ruffian.inherit do
      fiber = giving(:outer) { giving(:inner) { reader.tap { log << _1.resume } }.tap { log << _1.resume } }
      log << fiber.resume << giving(:later) { giving(:later) { fiber.resume } }
    end
    expect(log).to eq %i[inner outer none none]
  end

  it "shows a fiber from an ended request nothing of the next" do
    fiber = Ruffian.inherit { giving(1) { Fiber.new { loop { Fiber.yield([read, reader.resume]) } } } }
    expect(Ruffian.inherit { giving(2) { fiber.resume } }).to eq %i[none none]
  end

  it "follows a snapshot to another thread" do
    snapshot = giving(1) { Ruffian.capture }
    expect(Thread.new { snapshot.run { Ruffian.inherit { reader.resume } } }.value).to eq 1
  end

  it "lets an inheriting fiber capture what it has" do
    expect(Ruffian.inherit { giving(1) { Fiber.new { Ruffian.capture }.resume } }.run { read }).to eq 1
  end

  it "shares a State with the fiber" do
    count = Ruffian::Standard::State.named(:count)
    expect(Ruffian.inherit { count.with_init(1) { Fiber.new { count.put(count.get + 1) }.resume.then { count.get } } }).to eq 2
  end

  ClauseKinds::KINDS.each do |kind|
    it "reaches a fiber that starts under a bystander whose clause is #{kind}" do
      expect(Ruffian.inherit { giving(1) { resuming(kind, failure) { nil }.run { failure.perform || reader.resume } } }).to eq 1
    end
  end

  it "runs an in-place clause outside its handler" do
    inner = Ruffian.handler.on(ask) { |k| k[ask.perform + 1] }
    expect(Ruffian.inherit { giving(1) { inner.run { reader.resume } } }).to eq 2
  end

  %i[rescue in_place].each do |kind|
    it "lets a #{kind} clause abort from a fiber, through every ensure on the way" do
      step = lambda do |name, &rest|
        rest.call
        log << :went_on
      ensure
        log << name
      end
      result = Ruffian.inherit do
        aborting(kind, failure) { |value| value }.run do
          step.call(:body) { Fiber.new { step.call(:outer) { Fiber.new { step.call(:inner) { failure.perform(1) } }.resume } }.resume }
        end
      end
      expect([result, log]).to eq [1, %i[inner outer body]]
    end
  end

  it "raises at the perform where a clause would have to suspend the fiber" do
    attempt = lambda do
      ask.perform
    rescue Ruffian::UnreachableHandlerError => e
      e
    end
    expect(Ruffian.inherit { suspending(ask).run { Fiber.new(&attempt).resume } }).to be_a Ruffian::UnreachableHandlerError
  end

  it "keeps no handler alive through a fiber that has ended" do
    payload = Class.new
    fibers = Array.new(200) { Ruffian.inherit { giving(payload.new) { Fiber.new { read && nil }.tap(&:resume) } } }
    GC.start
    expect([fibers.size, ObjectSpace.each_object(payload).count]).to match [200, be < 50]
  end

  describe "with the async gem", :slow do
    def with_async(script) = ruby_output(<<~RUBY)
      require "async"
      Tenant = Ruffian::Standard::Reader.named(:tenant, default: :none)
      Halt = Ruffian::Effect.new
      def later = sleep(0.002).then { Tenant.get }
      #{script}
    RUBY

    it "reaches a reactor's tasks and theirs" do
      expect(with_async(<<~RUBY)).to eq "[1, 1]\n"
        p(Ruffian.inherit { Tenant.with(1) { Async { |task| [later, task.async { later }.wait] }.wait } })
      RUBY
    end

    it "keeps tasks that overlap apart, and reaches no task that did not ask" do
      expect(with_async(<<~RUBY)).to eq "[0, :none, 2, :none]\n"
        Async do |top|
          request = ->(task, n) { Tenant.with(n) { later && task.async { later }.wait } }
          p Array.new(4) { |n| top.async { |task| n.even? ? Ruffian.inherit { request[task, n] } : request[task, n] } }.map(&:wait)
        end
      RUBY
    end

    it "takes the handlers from a task that outlives them" do
      expect(with_async(<<~RUBY)).to eq "[1, :none]\n"
        Async do |top|
          task = Ruffian.inherit { Tenant.with(1) { top.async { [Tenant.get, later] } } }
          p(Ruffian.inherit { Tenant.with(2) { task.wait } })
        end
      RUBY
    end

    it "lets a task abort the handler of the task that waits for it, and spares the others" do
      expect(with_async(<<~RUBY)).to eq "[[:halted, 1], :sibling]\n"
        Async do |top|
          sibling = top.async { sleep(0.02) && :sibling }
          request = top.async do |task|
            Ruffian.inherit do
              Ruffian.handler.rescue(Halt) { |_, value| [:halted, value] }.run { Tenant.with(1) { task.async { Halt.perform(later) }.wait } }
            end
          end
          p [request.wait, sibling.wait]
        end
      RUBY
    end
  end
end
