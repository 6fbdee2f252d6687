# frozen_string_literal: true

RSpec.describe Ruffian::Continuation do
  include_context "with effects"

  it "outlives its run", :gc do
    k = suspending(ask).to { |value| [value] }.run { ask.perform + ask.perform }
    expect(k[1].call(2)).to eq([3])
  end

  it "resumes under the handlers that are present then" do
    k = resuming(:answer, failure) { :first }.run { suspending(ask).run { [failure.perform, ask.perform, failure.perform] } }
    expect(resuming(:answer, failure) { :second }.run { k[0] }).to eq([:first, 0, :second])
  end

  it "does not take along the handlers outside its own" do
    k = resuming(:answer, failure) { 1 }.run { suspending(ask).run { failure.perform + ask.perform + failure.perform } }
    expect { k[0] }.to raise_error(Ruffian::UnhandledEffectError)
  end

  it "takes along the handlers inside its own" do
    ClauseKinds::KINDS.each do |kind|
      k = suspending(ask).run { resuming(kind, failure) { :inner }.run { [failure.perform, ask.perform, failure.perform] } }
      expect(resuming(:answer, failure) { :outer }.run { k[0] }).to eq([:inner, 0, :inner])
    end
  end

  it "resumes on another fiber" do
    k = suspending(ask).run { ask.perform + ask.perform }
    expect(Fiber.new { k[1] }.resume[2]).to eq(3)
  end

  it "is a block, with to_proc" do
    expect([4].map(&suspending(ask).run { ask.perform * 2 })).to eq([8])
  end

  it "knows its effect, and whether it is resumable" do
    k = suspending(failure).run { zero_division.perform }
    expect { k[] }.to change(k, :resumable?).from(true).to(false)
    expect(k.effect).to be(zero_division)
    expect(k.inspect).to eq("#<Ruffian::Continuation ZeroDivision, used>")
  end

  it "keeps its effect for a closure that outlives an in-place clause" do
    readers = Ruffian.handler.on(failure) { |k| k[-> { k.effect }] }.run { [arithmetic.perform, zero_division.perform] }
    expect(readers.map(&:call)).to eq([arithmetic, zero_division])
  end

  it "has the backtrace of the perform" do
    line = __LINE__ + 2
    [proc { |k| k[k.backtrace] }, proc { |k| k[k.backtrace].itself }].each do |clause|
      backtrace = Ruffian.handler.on(ask, &clause).run { in_a_body_fiber { ask.perform } }
      expect(backtrace.first).to start_with("#{__FILE__}:#{line}:").and include("perform")
    end
  end

  describe "#raise" do
    [proc { |k| k.raise(KeyError, "gone") }, proc { |k| k.raise(KeyError.new("gone")).itself }].each do |clause|
      it "raises at the perform", :gc do
        result = Ruffian.handler.on(ask, &clause).run do
          ask.perform
        rescue KeyError => e
          [e.message, e.backtrace.first[/:(\d+):/, 1].to_i]
        end
        expect(result).to eq(["gone", __LINE__ - 4])
      end
    end

    it "takes what Kernel#raise takes" do
      expect { suspending(ask).run { ask.perform }.raise("text") }.to raise_error(RuntimeError, "text")
      expect { suspending(ask).run { ask.perform }.raise }.to raise_error(RuntimeError, "unhandled exception")
    end

    it "stays resumable after a wrong argument" do
      k = suspending(ask).run { ask.perform }
      expect { k.raise(42) }.to raise_error(TypeError)
      expect(k[1]).to eq(1)
    end
  end

  describe "a second use" do
    %i[[] call raise discard].each do |use|
      it "refuses #{use}, and disturbs nothing" do
        first = suspending(ask).run { [ask.perform, ask.perform] }
        second = first[1]
        expect { first.public_send(use) }.to raise_error(Ruffian::AlreadyResumedError, /Ask/)
        expect(second[2]).to eq([1, 2])
      end
    end

    it "is a FiberError, as in Ruff" do
      handler = Ruffian.handler.on(ask) { |k| k[1] + k[2] }
      expect { handler.run { ask.perform } }.to raise_error(be_a(FiberError).and(be_a(Ruffian::Error)))
    end

    it "is refused from inside the resumed body" do
      k = suspending(ask).run { ask.perform.call }
      expect { k.call(k) }.to raise_error(Ruffian::AlreadyResumedError)
    end
  end

  it "refuses another thread, and stays resumable" do
    k = suspending(ask).run { ask.perform + 1 }
    %i[call raise discard].each do |use|
      Thread.new { expect { k.public_send(use) }.to raise_error(Ruffian::WrongThreadError, /Ask/) }.join
    end
    expect(k[1]).to eq(2)
  end

  describe "smuggled out of an in-place clause", :fiberless do
    let(:handler) do
      Ruffian.handler.on(ask) do |k, action|
        log << proc {}.send(%w[bind ing].join).local_variable_get(:k)
        k[action&.call]
      end
    end

    it "raises a named error when it is used later" do
      expect(handler.clauses.first.kind).to eq(:in_place)
      handler.run do
        ask.perform
        %i[call raise discard].each do |use|
          expect { log.first.public_send(use) }.to raise_error(Ruffian::ExpiredContinuationError)
        end
      end
      expect(log.first).not_to be_resumable
    end

    it "cannot answer a later perform" do
      expect { handler.run { ask.perform || ask.perform(-> { log.first[1] }) } }
        .to raise_error(Ruffian::ExpiredContinuationError)
    end

    it "raises a named error when the clause goes on after it" do
      sly = Ruffian.handler.on(ask) { |_k| send(%w[bind ing].join).local_variable_get(:_k)[1] && :went_on }
      expect { sly.run { ask.perform } }.to raise_error(Ruffian::ExpiredContinuationError, /went on/)
    end

    it "is harmless when ObjectSpace finds it" do
      Ruffian.handler.on(ask) { |k| k[] }.run { ask.perform }
      found = ObjectSpace.each_object(described_class).reject(&:resumable?)
      expect(found.map(&:inspect)).to include("#<Ruffian::Continuation expired>")
      found.each { |k| expect { k[] }.to raise_error(Ruffian::AlreadyResumedError) }
    end
  end

  it "cannot be made or copied" do
    k = suspending(ask).run { ask.perform }
    [-> { described_class.new }, -> { described_class.allocate }, -> { k.dup }, -> { k.clone }, -> { Marshal.dump(k) }]
      .each { |attempt| expect(&attempt).to raise_error(TypeError) }
    expect(k.freeze[1]).to eq(1)
  end

  { in_place: proc { |k, *arguments, **keywords| k.raise(*arguments, **keywords) },
    scoped: proc { |k, *arguments, **keywords| k.raise(*arguments, **keywords).itself },
    escaping: proc { |k, *arguments, **keywords| k.itself.raise(*arguments, **keywords) } }.each do |kind, clause|
    describe "#raise, from a clause that is #{kind}" do
      def outcome
        begin
          raise IndexError, "earlier"
        rescue IndexError
          yield
        end
      rescue Exception => e # rubocop:disable Lint/RescueException
        [e.class, e.message, e.cause&.message, e.backtrace.first == "here"]
      end

      [[[], {}], [["text"], {}], [[KeyError], {}], [[KeyError, "text", ["here"]], {}], [[KeyError, "text"], { cause: nil }],
       [[KeyError, "text"], { cause: IOError.new("given") }], [[], { cause: nil }], [[KeyError], { cause: 1 }], [[1], {}],
       [[KeyError, "a", [], "b"], {}]].each do |arguments, keywords|
        it "does as Kernel#raise does with #{arguments} and #{keywords}" do
          expect(outcome { Ruffian.handler.on(ask, &clause).run { ask.perform(*arguments, **keywords) } })
            .to eq(outcome { raise(*arguments, **keywords) })
        end
      end

      it "leaves a clause's own `cause: nil`" do
        expect(outcome { resuming(kind, ask) { raise KeyError, "own", cause: nil }.run { ask.perform } })
          .to eq [KeyError, "own", nil, false]
      end
    end
  end

  it "lets the body raise the cause that k.raise was given" do
    cause = KeyError.new
    handler = Ruffian.handler.on(ask) { |k| k.raise("wrapper", cause:) }
    expect { handler.run { ask.perform rescue raise cause } }.to raise_error(be(cause)) # rubocop:disable Style/RescueModifier
  end
end
