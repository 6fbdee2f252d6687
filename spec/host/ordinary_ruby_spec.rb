# frozen_string_literal: true

require "monitor"

RSpec.describe "A handler's body" do
  include_context "with effects"

  after { %i[ruffian_a ruffian_b ruffian_c].each { |key| Thread.current[key] = nil } }

  context "without a fiber", :fiberless do
    let(:handler) { resuming(:in_place, ask) { 1 } }

    def returns_early
      handler.run { return ask.perform }
      :fell_through
    end

    it "runs on the caller's fiber" do
      expect(handler.run { Fiber.current }).to be(Fiber.current)
    end

    it "can return and break" do
      expect([returns_early, handler.to { :value_clause }.run { break ask.perform }]).to eq([1, 1])
      expect(ask).not_to be_handled
    end

    it "re-enters a Monitor that is held outside" do
      monitor = Monitor.new
      expect(monitor.synchronize { handler.run { monitor.synchronize { ask.perform } } }).to eq(1)
    end

    it "has the caller's depth of stack" do
      descend = ->(depth) { depth.zero? ? ask.perform : descend[depth - 1] }
      expect(handler.run { descend[4000] }).to eq(1)
    end
  end

  context "with a fiber" do
    it "sees the caller's fiber-locals", :gc do
      Thread.current[:ruffian_a] = 1
      expect(in_a_body_fiber { in_a_body_fiber { Thread.current[:ruffian_a] } }).to eq(1)
    end

    it "hands back the fiber-locals that it changed, and no others" do
      Thread.current[:ruffian_a] = Thread.current[:ruffian_b] = Thread.current[:ruffian_c] = :old
      resuming(:scoped, ask) { Thread.current[:ruffian_c] = :clause }.run do
        Thread.current[:ruffian_a] = :body
        Thread.current[:ruffian_b] = nil
        ask.perform
      end
      expect(%i[ruffian_a ruffian_b ruffian_c].map { |key| Thread.current[key] }).to eq([:body, nil, :clause])
    end

    it "gives its fiber-locals to no other fiber that resumes it" do
      k = suspending(ask).run { ask.perform || (Thread.current[:ruffian_a] = :secret) }
      expect(Fiber.new { [k[], Thread.current[:ruffian_a]] }.resume).to eq([:secret, nil])
    end

    it "throws to an outer catch", :gc do
      expect(catch(:out) { in_a_body_fiber { in_a_body_fiber { throw :out, 1 } } }).to eq(1)
    end

    it "raises for a throw that nothing catches" do
      expect { in_a_body_fiber { throw :nowhere } }.to raise_error(UncaughtThrowError, /nowhere/)
    end

    it "raises LocalJumpError for a break" do
      expect { suspending(ask).run { break } }.to raise_error(LocalJumpError)
    end

    it "is blocking if its caller is" do
      [true, false].each do |blocking|
        expect(Fiber.new(blocking:) { in_a_body_fiber { Fiber.current.blocking? } }.resume).to be(blocking)
      end
    end
  end

  describe "a foreign Fiber.yield" do
    ClauseKinds::KINDS.each do |kind|
      it "passes through, from the body and from a #{kind} clause", :gc do
        fiber = Fiber.new do
          resuming(kind, ask) { Fiber.yield(:clause) }.run { in_a_body_fiber { [Fiber.yield(1, 2), ask.perform] } }
        end
        expect([fiber.resume, fiber.resume(:a), fiber.resume(:b)]).to eq([[1, 2], :clause, %i[a b]])
      end
    end

    it "passes Fiber#raise back in" do
      fiber = Fiber.new do
        in_a_body_fiber do
          Fiber.yield
        rescue KeyError
          :rescued
        end
      end
      fiber.resume
      expect(fiber.raise(KeyError)).to eq(:rescued)
    end

    it "fails in the body when there is no fiber to yield from" do
      result = Thread.new do
        in_a_body_fiber do
          Fiber.yield
        rescue FiberError
          :rescued
        end
      end
      expect(result.value).to eq(:rescued)
    end

    it "lets the body's own fiber be resumed directly, as a reactor does" do
      park = -> { Fiber.yield(Fiber.current) }
      task = Fiber.new do
        handler = resuming(:scoped, ask) { |n| n + park.call }
        Array.new(2) { handler.run { in_a_body_fiber { ask.perform(park.call) + park.call } } }
      end
      state = task.resume
      state = state.resume(1) while state.is_a?(Fiber)
      expect(state).to eq([3, 3])
    end
  end

  describe "when its fiber is tampered with at a perform" do
    def suspend_inner_fiber = suspending(ask).run { in_a_body_fiber { (log << Fiber.current) && ask.perform } }

    it "ignores a resume" do
      k = suspend_inner_fiber
      expect([log.first.resume(:stray), k[1]]).to eq([nil, 1])
    end

    it "is unwound by a raise, which uses up k" do
      k = suspend_inner_fiber
      expect { log.first.raise(KeyError) }.to raise_error(KeyError)
      expect { k[1] }.to raise_error(Ruffian::AlreadyResumedError)
    end
  end
end
