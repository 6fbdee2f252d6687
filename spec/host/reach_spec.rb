# frozen_string_literal: true

RSpec.describe "The reach of a handler" do
  include_context "with effects"

  def answering(value, &) = Ruffian.handler.answer(ask) { value }.run(&)

  let(:asks) { Enumerator.new { |yielder| loop { yielder << (ask.handled? ? ask.perform : :none) } } }

  describe "into Enumerator#next" do
    %i[answer in_place].each do |kind|
      it "gives the values of an #{kind} clause", :gc do
        expect(resuming(kind, ask) { (log << 1).size }.run { [asks.next, asks.peek, asks.next, asks.next_values] })
          .to eq([1, 2, 2, [3]])
      end
    end

    it "is that of each call of next" do
      expect([answering(1) { asks.next }, asks.next, answering(2) { asks.next }, Fiber.new { asks.next }.resume])
        .to eq([1, :none, 2, :none])
    end

    it "goes through nested enumerators and bodies' fibers" do
      outer = Enumerator.new { |yielder| in_a_body_fiber { loop { yielder << asks.next } } }
      expect([answering(1) { in_a_body_fiber { outer.next } }, outer.next, answering(2) { outer.next }])
        .to eq([1, :none, 2])
    end

    it "leaves next as it was, but for the handlers" do
      items = [1].each
      expect(answering(1) { [items.peek_values, items.next] }).to eq([[1], 1])
      expect { answering(1) { items.next } }.to raise_error(StopIteration)
      expect { items.next(1) }.to raise_error(ArgumentError)
    end

    it "ends with a peek that resumes nothing" do
      asks.peek
      expect(answering(1) { [asks.peek, Fiber.new { ask.handled? }.resume] }).to eq([:none, false])
    end

    it "covers zip, which calls next" do
      expect(answering(1) { %i[a b].each.zip(asks) }).to eq([[:a, 1], [:b, 1]])
    end

    it "aborts through the enumerator" do
      items = Enumerator.new do
        failure.perform
      ensure
        log << :ensure
      end
      expect([aborting(:in_place, failure) { :aborted }.run { items.next }, log]).to eq([:aborted, [:ensure]])
    end

    it "raises a named error for an escaping clause" do
      expect { resuming(:escaping, ask) { 1 }.run { asks.next } }
        .to raise_error(Ruffian::UnreachableHandlerError, /Ask.*Enumerator#next/)
    end

    it "raises a named error for an abort to a run that has ended" do
      items = Enumerator.new { |yielder| failure.perform(yielder) }
      Ruffian.handler.on(failure) { |_k, yielder| yielder << 1 }.run { items.next }
      expect { answering(1) { items.next } }.to raise_error(Ruffian::UnreachableHandlerError, /no longer/)
    end
  end

  it "does not let a borrowed clause abort a handler that no longer lends to it" do
    items = Enumerator.new { |yielder| failure.perform(yielder) }
    Ruffian.handler.on(failure) { |_k, yielder| yielder << 1 }.run do
      items.next
      expect { Fiber.new { answering(1) { items.next } }.resume }.to raise_error(Ruffian::UnreachableHandlerError)
    end
  end

  ClauseKinds::KINDS.each do |kind|
    it "lets a #{kind} clause and its body yield to an enumerator around them", :gc do
      items = Enumerator.new do |yielder|
        resuming(kind, failure) { |n| yielder << n }.run { failure.perform(1) && (yielder << ask.perform) }
      end
      expect([items.next, answering(2) { items.next }]).to eq([1, 2])
    end

    it "keeps a parked fiber's #{kind} handler from everyone else" do
      fiber = Fiber.new { resuming(kind, ask) { :parked }.run { Fiber.yield || ask.perform } }
      fiber.resume
      expect([ask.handled?, asks.next, answering(1) { fiber.resume }]).to eq([false, :none, :parked])
    end

    it "keeps a #{kind} handler inside an enumerator from the caller of next" do
      items = Enumerator.new { |yielder| resuming(kind, ask) { :inside }.run { loop { yielder << ask.perform } } }
      expect([items.next, ask.handled?, asks.next, items.next]).to eq([:inside, false, :none, :inside])
    end
  end

  it "does not include a fiber that once stepped the enumerator that is running" do
    earlier = nil
    items = Enumerator.new { |yielder| (yielder << 1) << earlier.resume }
    earlier = Fiber.new { Fiber.yield(items.next) || ask.handled? }.tap(&:resume)
    expect(answering(1) { items.next }).to be false
  end

  it "lets an inherited clause fail after its run has ended" do
    fiber = nil
    Ruffian.handler.answer(ask) { |late| late && (Fiber.yield || raise(IOError)) }.run do
      Ruffian.inherit { (fiber = Fiber.new { [ask.perform(false), ask.perform(true)] }).resume }
    end
    expect { fiber.resume }.to raise_error(Ruffian::UnreachableHandlerError, /no longer/)
  end

  it "does not include a new thread" do
    expect(answering(1) { Thread.new { ask.handled? }.value }).to be(false)
  end

  it "does not include a new fiber, blocking or not" do
    expect(answering(1) { [true, false].map { |blocking| Fiber.new(blocking:) { ask.handled? }.resume } }).to all(be(false))
  end

  it "does not include a fiber that an enumerator starts" do
    items = Enumerator.new { |yielder| yielder << Fiber.new { ask.handled? }.resume }
    expect(answering(1) { items.next }).to be(false)
  end
end
