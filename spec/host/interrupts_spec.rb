# frozen_string_literal: true

require "timeout"

RSpec.describe "An interrupt" do
  include_context "with effects"

  before { [ask, log] }

  def stopped_thread(&)
    Thread.new(&).tap do |thread|
      thread.report_on_exception = false
      Thread.pass until thread.stop?
    end
  end

  def watched
    yield
  rescue StandardError => e
    log << e.class
  ensure
    log << :ensure
  end

  ClauseKinds::KINDS.product(%i[body clause]) do |kind, place|
    context "when it lands in the #{place}, and the clause is #{kind}" do
      define_method(:nap) do |&nap|
        resuming(kind, ask) { nap.call if place == :clause }.run { watched { ask.perform || (nap.call if place == :body) } }
      end

      it "is unseen by rescue, if it is a timeout around the run" do
        expect { Timeout.timeout(0.01) { nap { sleep } } }.to raise_error(Timeout::Error)
        expect(log).to eq [:ensure]
      end

      it "is no exception, if it is a kill under the usual masks" do
        thread = stopped_thread do
          Thread.handle_interrupt(Object => :never) do
            watched { nap { Thread.handle_interrupt(Object => :immediate) { sleep } } } && (log << :went_on)
          end
        end
        expect(thread.kill.join(5) && log).to eq %i[ensure ensure]
      end

      it "runs the body's ensure, if it is a signal" do
        thread = stopped_thread { nap { sleep } }
        thread.raise(Interrupt)
        expect { thread.join(5) }.to raise_error(Interrupt)
        expect(log).to eq [:ensure]
      end
    end
  end

  %i[answer in_place scoped].each do |kind|
    it "is the body's own timeout, when that lands in a #{kind} clause", :fiberless do
      resuming(kind, ask) { sleep }.run { watched { Timeout.timeout(0.01) { ask.perform } } }
      expect(log).to eq [Timeout::Error, :ensure]
    end
  end

  describe "and a body's mask" do
    def parked_under_mask = suspending(ask).run { Thread.handle_interrupt(Object => :never) { ask.perform.call } }

    it "is not held back while the body is parked" do
      expect(stopped_thread { parked_under_mask && sleep }.kill.join(5)).not_to be_nil
    end

    it "is held back again once the body goes on" do
      interrupt = -> { Thread.current.raise(IOError) || (log << Thread.pending_interrupt?) }
      expect { parked_under_mask.call(interrupt) }.to raise_error(IOError)
      expect(log).to eq [true]
    end

    it "leaves the caller's mask as it was" do
      expect do
        Thread.handle_interrupt(IOError => :never) do
          suspending(ask).run { Thread.handle_interrupt(IOError => :immediate) { ask.perform } }
          Thread.current.raise(IOError)
          log << :went_on
        end
      end.to raise_error(IOError)
      expect(log).to eq [:went_on]
    end
  end

  describe "Fiber#kill", if: Fiber.method_defined?(:kill) do
    it "kills the caller's fiber too when a body kills its own, and runs no `to`" do
      Fiber.new { watched { suspending(ask).to { log << :to }.run { Fiber.current.kill } && (log << :went_on) } }.resume
      expect(log).to eq [:ensure]
    end

    it "unwinds a suspended body, and uses up its k" do
      k = suspending(ask).to { log << :to }.run { watched { (log << Fiber.current) && ask.perform } }
      log.shift.kill
      expect([log, k.resumable?]).to eq [[:ensure], false]
    end

    ClauseKinds::KINDS.each do |kind|
      it "unwinds the body and the #{kind} clause of a fiber that is parked in the clause" do
        Fiber.new { resuming(kind, ask) { watched { Fiber.yield } }.run { watched { ask.perform } } }.tap(&:resume).kill
        expect(log).to eq %i[ensure ensure]
      end
    end
  end

  it "reaches a parked body whole when it comes from C, under a k that was given keywords", :slow do
    script = <<~RUBY
      unwrapped = Fiber.instance_method(:raise)
      E = Ruffian::Effect.new
      error = (raise IOError, "top", cause: KeyError.new("root") rescue $!)
      task = Fiber.new { Ruffian.handler.suspend(E) { |k| k.call(a: 1) }.run { E.perform && (Fiber.yield rescue GC.start || $!) } }
      task.resume
      got = unwrapped.bind_call(task, error, **(RUBY_VERSION >= "4.0" ? { cause: error.cause } : {}))
      p [got.equal?(error), got.cause.message]
    RUBY
    expect(ruby_output(script)).to eq %([true, "root"]\n)
  end

  it "never loses an ensure or a fiber, wherever it lands", :slow do
    result = ruby_process("spec/support/programs/interrupt_storm.rb", ENV.fetch("SEED", "1"))
    expect(result).to have_attributes(out: "every ensure ran\n", err: "", status: be_success)
  end
end
