# frozen_string_literal: true

RSpec.describe "Aborting" do
  include_context "with effects"

  def guarded(label)
    yield
  ensure
    log << label
  end

  def raising_in_ensure
    yield
  ensure
    raise "from ensure"
  end

  %i[rescue in_place scoped discard].each do |kind|
    context "with a #{kind} clause" do
      let(:handler) { aborting(kind, failure) { |value = :aborted| value }.to { :returned } }

      it "gives the clause's value, and skips the value clause", :gc do
        expect(handler.run { log << zero_division.perform }).to eq(:aborted)
        expect(log).to be_empty
      end

      it "runs every ensure, innermost first, across other handlers", :gc do
        handler.run do
          guarded(3) { in_a_body_fiber { guarded(2) { resuming(:answer, ask) { 0 }.run { guarded(1) { failure.perform } } } } }
        end
        expect(log).to eq([1, 2, 3])
      end

      it "lets an ensure perform, inside and outside the handler" do
        ClauseKinds::KINDS.each do |outer|
          resuming(outer, ask) { outer }.run do
            handler.dup.answer(arithmetic) { :own }.run do
              failure.perform
            ensure
              log << [ask.perform, arithmetic.perform]
            end
          end
        end
        expect(log).to eq(ClauseKinds::KINDS.map { |outer| [outer, :own] })
      end

      it "is not seen by `rescue => e`" do
        expect(handler.run { failure.perform rescue log << :rescued }).to eq(:aborted) # rubocop:disable Style/RescueModifier
        expect(log).to be_empty
      end

      it "unwinds by an exception with no backtrace, whose swallowing changes nothing" do
        result = handler.run do
          failure.perform
        rescue Ruffian::Unwind => e
          log << e.backtrace << e.is_a?(Ruffian::Error)
        end
        expect([result, log]).to eq([:aborted, [[], false]])
      end

      it "lets an exception from an ensure come out" do
        expect { handler.run { raising_in_ensure { failure.perform } } }.to raise_error("from ensure")
      end

      it "goes on unwinding after an inner handler takes an abort from an ensure" do
        handler.run do
          Ruffian.handler.on(ask) { :inner }.run do
            failure.perform
          ensure
            ask.perform
          end
          log << :went_on
        end
        expect(log).to be_empty
      end

      it "leaves no exception in $!" do
        handler.run { failure.perform }
        expect($!).to be_nil # rubocop:disable Style/SpecialGlobalVars
      end
    end
  end

  %i[in_place scoped].each do |kind|
    it "unwinds after a #{kind} clause, and before run returns" do
      aborting(kind, failure) { log << :clause }.run { guarded(:ensure) { failure.perform } }
      expect(log).to eq(%i[clause ensure])
    end

    it "keeps the first result when an ensure aborts a #{kind} clause's run again" do
      result = aborting(kind, failure) { |value| value }.run do
        guarded(:outer) do
          failure.perform(:first)
        ensure
          failure.perform(:second)
        end
      end
      expect([result, log]).to eq([:first, [:outer]])
    end

    it "unwinds the body when a #{kind} clause's own effect aborts an outer handler" do
      result = Ruffian.handler.on(failure) { :outer }.run do
        guarded(2) { resuming(kind, ask) { failure.perform }.run { guarded(1) { ask.perform } } }
      end
      expect([result, log]).to eq([:outer, [1, 2]])
    end
  end

  it "gives the unwinding a backtrace that a reporter may edit" do
    expect(Ruffian::Unwind.new.backtrace).not_to be_frozen
  end

  it "runs a rescue block after the unwinding, outside the handler" do
    handler = Ruffian.handler.rescue(failure) { |performed, n| log << [performed, n, failure.handled?] }
    handler.run { guarded(:ensure) { zero_division.perform(1) } }
    expect(log).to eq([:ensure, [zero_division, 1, false]])
  end

  it "finishes unwinding when an ensure performs an escaping effect of the same handler" do
    result = aborting(:scoped, failure) { :aborted }.on(ask) { |k| k }.run do
      guarded(:outer) do
        failure.perform
      ensure
        ask.perform
      end
    end
    expect([result, log]).to eq([:aborted, [:outer]])
  end

  it "does not unwind an escaping continuation until it is discarded" do
    k = suspending(ask).run { guarded(:ensure) { ask.perform } }
    expect(log).to be_empty
    expect([k.discard, log, k.resumable?]).to eq([nil, [:ensure], false])
  end

  describe "by an exception from a clause" do
    %i[answer in_place scoped].each do |kind|
      it "comes out of run, unseen by the body's rescue, with a #{kind} clause", :gc do
        body = proc do
          guarded(:ensure) { in_a_body_fiber { ask.perform } }
        rescue KeyError
          log << :rescued
        end
        expect { resuming(kind, ask) { raise KeyError }.run(&body) }.to raise_error(KeyError)
        expect(log).to eq([:ensure])
      end

      it "is among the causes of an exception from an ensure, with a #{kind} clause" do
        expect { resuming(kind, ask) { raise KeyError }.run { raising_in_ensure { ask.perform } } }
          .to raise_error(have_attributes(message: "from ensure", cause: have_attributes(cause: be_a(KeyError))))
      end
    end

    it "leaves an escaping continuation resumable" do
      handler = Ruffian.handler.on(ask) { |k| raise KeyError.new(key: k) }
      expect { handler.run { ask.perform + 1 } }.to raise_error(KeyError) { |error| log << error.key[1] }
      expect(log).to eq([2])
    end
  end

  describe "by a jump from a clause" do
    def returning(scoped, &)
      handler = Ruffian.handler.on(ask) { return :returned }
      handler.on(ask) { |k| k.resumable? ? (return :returned) : k[].itself } if scoped
      handler.run(&)
      :fell_through
    end

    [false, true].each do |scoped|
      it "returns from the method around a clause that is #{scoped ? "scoped" : "in place"}" do
        expect(returning(scoped) { guarded(1) { ask.perform } }).to eq(:returned)
        expect(returning(scoped) { guarded(3) { in_a_body_fiber { guarded(2) { ask.perform } } } }).to eq(:returned)
        expect(log).to eq([1, 2, 3])
      end
    end

    %i[answer in_place scoped].each do |kind|
      it "throws from a #{kind} clause to a catch around run" do
        handler = resuming(kind, ask) { throw :out, :thrown }
        expect(catch(:out) { handler.run { guarded(1) { ask.perform } } }).to eq(:thrown)
        expect(catch(:out) { handler.run { in_a_body_fiber { guarded(2) { ask.perform } } } }).to eq(:thrown)
        expect(log).to eq([1, 2])
      end
    end

    def each_asked
      Ruffian.handler.answer(ask) { |n| yield n * 2 }.run { in_a_body_fiber { guarded(1) { ask.perform(7) } } }
    end

    it "breaks from a block that a clause yields to, across another handler's fiber", :fiberless do
      expect([each_asked { |n| break n + 1 }, log]).to eq([15, [1]]) # rubocop:disable Lint/UnreachableLoop
    end

    { "`...`" => "offer(...)", "super" => "super", "super(...)" => "super(...)" }.each do |way, call|
      it "breaks from a block that a clause passes on by #{way}, across another handler's fiber", :fiberless do
        parent = Class.new do
          def offer = yield(7)
          def asking(&) = offer(&)
        end
        child = Class.new(parent) { attr_accessor :ask, :body }
        child.class_eval <<~RUBY, __FILE__, __LINE__ + 1
          # def asking(...) = Ruffian.handler.answer(ask) { super }.run(&body)
          def asking(...) = Ruffian.handler.answer(ask) { #{call} }.run(&body)
        RUBY
        asker = child.new
        asker.ask = ask
        asker.body = proc { in_a_body_fiber { guarded(1) { ask.perform } } }
        expect([asker.asking { |n| break n + 1 }, log]).to eq([8, [1]])
      end
    end

    def returning_at_second_ask
      Ruffian.handler.answer(ask) { |last| last ? (return :returned) : 1 }.run do
        ask.perform
        Ruffian.handler.answer(failure) { ask.perform(true) }.run { in_a_body_fiber { failure.perform } }
      end
    end

    it "returns from a clause that has already answered on another fiber" do
      expect(returning_at_second_ask).to eq(:returned)
    end

    it "returns from a clause that another handler's clause reached, from that handler's own fiber" do
      inner = suspending(arithmetic).on(failure) { ask.perform }
      expect([returning(false) { inner.run { guarded(1) { failure.perform } } }, log]).to eq([:returned, [1]])
    end

    it "still resumes from a clause that might have returned" do
      handler = Ruffian.handler.on(ask) { |k, n| n ? k[n + 1] : (return :returned) }
      expect(handler.run { in_a_body_fiber { ask.perform(1) + ask.perform(2) } }).to eq(5)
    end
  end
end
