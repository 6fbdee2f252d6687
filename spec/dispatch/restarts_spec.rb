# frozen_string_literal: true

RSpec.describe "restarts" do
  include_context "with effects"

  def offering(&) = Ruffian.restartable(skip: -> { :skipped }, use: ->(value) { value }, &)

  # A handler of each kind that picks this restart.
  def restarting(kind, name, *arguments, **keywords)
    case kind
    when :in_place then Ruffian.handler.on(failure) { |k| k.restart(name, *arguments, **keywords) }
    when :scoped then Ruffian.handler.around(failure) { |k| k.restart(name, *arguments, **keywords) }
    when :escaping then Ruffian.handler.suspend(failure) { |k| k.restart(name, *arguments, **keywords) }
    end
  end

  it "are no trouble to a block that performs nothing" do
    expect([offering { 1 }, Ruffian.restartable { 2 }]).to eq [1, 2]
    expect { offering { raise KeyError } }.to raise_error(KeyError)
  end

  %i[in_place scoped escaping].each do |kind|
    context "when an #{kind} clause picks one" do
      it "give their value to their block, and the body goes on", :gc do
        result = restarting(kind, :use, 7).to { [:to, _1] }.run { Array.new(2) { offering { 1 + zero_division.perform } * 2 } }
        expect(result).to eq [:to, [14, 14]]
      end

      it "unwind first, past rescue and through ensure" do
        restarting(kind, :note).run do
          Ruffian.restartable(note: -> { log << :restart }) do
            failure.perform
          rescue StandardError
            log << :rescued
          ensure
            log << :ensure
          end
        end
        expect(log).to eq %i[ensure restart]
      end

      it "take the nearest with that name, and pass over others" do
        nested = lambda do
          Ruffian.restartable(skip: -> { :outer }, stop: -> { :stopped }) { [offering { failure.perform }, :went_on] }
        end
        expect([restarting(kind, :skip).run(&nested), restarting(kind, :stop).run(&nested)])
          .to eq [%i[skipped went_on], :stopped]
      end

      ClauseKinds::KINDS.each do |between|
        it "cross a handler with an #{between} clause, which is then gone" do
          result = restarting(kind, :skip).run do
            offering { resuming(between, ask) { 1 }.to { log << :to }.run { ask.perform + failure.perform } }
              .then { [_1, ask.handled?] }
          end
          expect([result, log]).to eq [[:skipped, false], []]
        end
      end
    end
  end

  it "are listed innermost first, each name once" do
    listing = Ruffian.handler.on(failure) { |k| k[k.restarts] }
    expect(listing.run { Ruffian.restartable(stop: -> {}, skip: -> {}) { offering { failure.perform } } })
      .to eq %i[skip use stop]
    expect(listing.run { offering { 1 } && failure.perform }).to eq []
  end

  it "leave a clause that lists and picks them in place", :fiberless do
    handler = Ruffian.handler.on(failure) { |k| k.restarts.include?(:use) ? k.restart(:use, 0) : k.restart(:skip) }
    expect(handler.clauses.first.kind).to eq :in_place
    expect(fiber_switches { handler.run { log << offering { failure.perform } } }).to eq 0
    expect(log).to eq [0]
  end

  it "take no stack from a loop" do
    expect(restarting(:in_place, :use, 1).run { 30_000.times.sum { offering { failure.perform } } }).to eq 30_000
  end

  it "are given arguments and keywords, and may be anything that can be called" do
    callable = Class.new { def call(*arguments, **keywords) = [arguments, keywords] }.new
    expect(restarting(:in_place, :use, [1], nil, by: 2).run { Ruffian.restartable(use: callable) { failure.perform } })
      .to eq [[[1], nil], { by: 2 }]
    expect(restarting(:in_place, :use, "12").run { Ruffian.restartable(use: method(:Integer)) { failure.perform } }).to eq 12
  end

  it "run outside their own block, and inside the handlers around it" do
    handler = Ruffian.handler.on(failure) { |k| k.restart(k.restarts.first) }.answer(ask) { :asked }
    result = handler.run do
      Ruffian.restartable(last: -> { ask.perform }) { Ruffian.restartable(first: -> { failure.perform }) { failure.perform } }
    end
    expect(result).to eq :asked
  end

  it "raise in the body, outside their block" do
    result = restarting(:in_place, :fail).run do
      Ruffian.restartable(fail: -> { raise KeyError }) { failure.perform }
    rescue KeyError
      :rescued
    end
    expect(result).to eq :rescued
  end

  it "can be picked later, from a continuation that was kept" do
    k = suspending(failure).run { [offering { failure.perform }] }
    expect([k.restarts, k.restart(:use, 3), k.resumable?]).to eq [%i[skip use], [3], false]
    expect { k.restart(:skip) }.to raise_error(Ruffian::AlreadyResumedError)
  end

  it "give a scoped clause the rest of the run" do
    handler = Ruffian.handler.on(failure) { |k| [:clause, k.restart(:skip)] }
    expect(handler.run { [offering { failure.perform }] }).to eq [:clause, [:skipped]]
  end

  ClauseKinds::KINDS.each do |kind|
    it "stay on offer when an #{kind} clause passes the effect on" do
      passing = resuming(kind, failure) { failure.perform }
      expect(restarting(:in_place, :skip).run { passing.run { [offering { failure.perform }] } }).to eq [:skipped]
    end
  end

  %i[answer in_place scoped].each do |kind|
    it "stay nearest through two clauses that pass it on, of kind #{kind}", :fiberless do
      passing = resuming(kind, failure) { failure.perform }
      result = restarting(:in_place, :skip).run do
        Ruffian.restartable(skip: -> { :outer }) { passing.run { passing.run { [offering { failure.perform }] } } }
      end
      expect(result).to eq [:skipped]
    end
  end

  it "stay on offer when several escaping clauses pass the effect on" do
    passing = Ruffian.handler.suspend(failure) { |k| k[failure.perform] }
    result = restarting(:in_place, :skip).run do
      Ruffian.restartable(skip: -> { :outer }) { passing.run { passing.run { [offering { failure.perform }] } } }
    end
    expect(result).to eq [:skipped]
  end

  it "can be offered outside the handler that picks one" do
    expect(offering { [restarting(:in_place, :skip).run { failure.perform }] }).to eq :skipped
  end

  it "are not bound by the effect's signature" do
    strict = Ruffian::Effect.new(returns: Integer)
    expect(Ruffian.handler.on(strict) { |k| k.restart(:use, "text") }.run { offering { strict.perform } }).to eq "text"
  end

  it "serve an exception that rescuing turned into an effect" do
    expect(restarting(:in_place, :use, 0).run { offering { Ruffian.rescuing(KeyError => failure) { {}.fetch(1) } } }).to eq 0
  end

  it "are picked in each thread apart" do
    handler = restarting(:in_place, :use, 1)
    effect = failure
    threads = Array.new(4) do |n|
      Thread.new { handler.run { Array.new(50) { Ruffian.restartable(use: ->(one) { one + n }) { Thread.pass || effect.perform } } } }
    end
    expect(threads.map { _1.value.uniq }).to eq [[1], [2], [3], [4]]
  end

  it "can be picked for a thread that runs a snapshot, if they are offered there" do
    result = restarting(:in_place, :use, 1).run { Thread.new(Ruffian.capture) { _1.run { offering { failure.perform } } }.value }
    expect(result).to eq 1
  end

  it "show in a trace" do
    trace = Ruffian.trace { restarting(:in_place, :use, { token: "abc" }).run { offering { failure.perform } } }
    expect(trace.to_s).to include("\n  restart from Failure with use({:token=>[FILTERED]}) at ")
  end

  describe "misuse" do
    it "names an unknown restart and the known ones, and unwinds the body" do
      %i[in_place scoped].each do |kind|
        expect { restarting(kind, :retry).run { offering { failure.perform } } }
          .to raise_error(Ruffian::UsageError, /:retry.*:skip, :use/)
      end
      expect { restarting(:in_place, :skip).run { failure.perform } }.to raise_error(Ruffian::UsageError, /:skip/)
    end

    it "leaves a kept continuation resumable after a wrong name" do
      k = suspending(failure).run { offering { failure.perform } }
      [[:retry], ["skip"], [1], [nil], []].each { |name| expect { k.restart(*name) }.to raise_error(ArgumentError) }
      expect(k[:resumed]).to eq :resumed
    end

    it "raises for the wrong number of arguments" do
      expect { restarting(:in_place, :use).run { offering { failure.perform } } }.to raise_error(ArgumentError, /given 0/)
    end

    it "lists the restarts of an unhandled effect" do
      expect { offering { failure.perform } }.to raise_error(Ruffian::UnhandledEffectError, /Restarts on offer: :skip, :use\./)
    end

    it "does not unwind another thread" do
      expect do
        restarting(:in_place, :skip).run do
          offering do
            Thread.new(Ruffian.capture) { Thread.current.report_on_exception = false or _1.run { failure.perform } }.join
          end
        end
      end.to raise_error(Ruffian::Error)
    end

    it "needs a block, and things to call" do
      expect { Ruffian.restartable(skip: -> {}) }.to raise_error(Ruffian::UsageError, "restartable needs a block")
      expect { Ruffian.restartable(skip: 1) { log << :ran } }.to raise_error(Ruffian::UsageError, /skip/)
      expect { Ruffian.restartable(:skip) { log << :ran } }.to raise_error(ArgumentError)
      expect(log).to be_empty
    end
  end

  it "leave an error from an ensure on the way fit for Marshal" do
    cleaning_up = lambda do
      failure.perform
    ensure
      raise KeyError, "cleanup"
    end
    expect { restarting(:in_place, :skip).run { offering(&cleaning_up) } }
      .to(raise_error { |error| expect(Marshal.load(Marshal.dump(error)).cause).to be_a Ruffian::Unwind })
  end
end
