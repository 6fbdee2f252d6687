# frozen_string_literal: true

require "timeout"

RSpec.describe "the bridges to exceptions" do
  let(:failure) { Ruffian::Effect.new(name: "Failure") }
  let(:missing) { Ruffian::Effect.new(failure, name: "Missing") }
  let(:log) { Ruffian::Effect.new(name: "Log") }

  describe "Ruffian.raising" do
    it "raises an error with the effect, its arguments and the perform's backtrace" do
      line = __LINE__ + 1
      expect { Ruffian.raising(failure).run { missing.perform("user", id: 7) } }.to raise_error do |error|
        expect(error).to be_a(Ruffian::EffectError).and be_a(Ruffian::Error).and be_a(StandardError)
        expect(error).to have_attributes(effect: missing, arguments: ["user", { id: 7 }])
        expect(error.message).to eq 'Missing("user", {:id=>7})'
        expect(error.backtrace.first).to start_with("#{__FILE__}:#{line}:").and include("perform")
      end
    end

    it "raises at the perform, where the body can rescue it", :gc do
      result = Ruffian.raising(failure).run do
        missing.perform
      rescue Ruffian::EffectError => e
        e.effect
      end
      expect(result).to be missing
    end

    it "takes only what nearer or more specific clauses leave, and only its own branches" do
      expect(Ruffian.raising(failure).run { Ruffian.handler.answer(missing) { 1 }.run { missing.perform } }).to eq 1
      expect(Ruffian.raising(failure).answer(missing) { 2 }.run { missing.perform }).to eq 2
      expect { Ruffian.raising(failure).run { log.perform } }.to raise_error(Ruffian::UnhandledEffectError)
    end

    it "raises a subclass for several branches" do
      own = Class.new(Ruffian::EffectError)
      expect { Ruffian.raising(failure, log, as: own).run { log.perform } }.to raise_error(own, "Log()")
    end

    it "makes no fiber", :fiberless do
      switches = fiber_switches do
        expect { Ruffian.raising(failure).run { missing.perform } }.to raise_error(Ruffian::EffectError)
      end
      expect(switches).to eq 0
    end

    it "raises on a thread that a snapshot carried it to" do
      snapshot = Ruffian.raising(failure).run { Ruffian.capture }
      expect { snapshot.run { missing.perform } }.to raise_error(Ruffian::EffectError)
    end

    it "refuses wrong arguments" do
      expect { Ruffian.raising }.to raise_error(Ruffian::UsageError, /needs an effect/)
      expect { Ruffian.raising(KeyError) }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect/)
      expect { Ruffian.raising(failure, as: KeyError) }.to raise_error(Ruffian::UsageError, /subclass.*k\.raise/)
    end
  end

  describe "Ruffian.rescuing" do
    let(:reporter) { Ruffian.handler.on(failure) { |k, error| k[[k.effect, error.class]] } }

    it "returns the block's value, or what the effect is resumed with" do
      expect(reporter.run { Ruffian.rescuing(KeyError => missing) { 1 } }).to eq 1
      expect(reporter.run { Ruffian.rescuing(KeyError => missing) { {}.fetch(:a) } }).to eq [missing, KeyError]
    end

    it "chooses the most specific class, whatever the order" do
      [{ IndexError => failure, KeyError => missing }, { KeyError => missing, IndexError => failure }].each do |effects|
        expect(reporter.run { Ruffian.rescuing(effects) { {}.fetch(:a) } }).to eq [missing, KeyError]
        expect(reporter.run { Ruffian.rescuing(effects) { [].fetch(1) } }).to eq [failure, IndexError]
      end
    end

    it "takes modules, as rescue does" do
      marker = Module.new
      result = reporter.run do
        Ruffian.rescuing(KeyError => failure, marker => missing) { raise KeyError.new.extend(marker) }
      end
      expect(result).to eq [missing, KeyError]
    end

    it "lets other exceptions by" do
      expect { reporter.run { Ruffian.rescuing(KeyError => missing) { 1 / 0 } } }.to raise_error(ZeroDivisionError)
    end

    it "does not take an abort for an exception" do
      seen = []
      handler = Ruffian.handler.on(log) { :aborted }.answer(failure) { |error| seen << error }

      expect(handler.run { Ruffian.rescuing(Exception => failure) { log.perform } }).to eq :aborted
      expect(seen).to be_empty
    end

    # In a fiber, timeout 0.2 raises an ordinary Timeout::Error.
    it "lets an outer timeout through", :fiberless do
      expect { Timeout.timeout(0.01) { reporter.run { Ruffian.rescuing(Exception => failure) { sleep } } } }
        .to raise_error(Timeout::Error)
    end

    it "keeps the exception as the cause when no handler is present" do
      expect { Ruffian.rescuing(KeyError => missing) { {}.fetch(:a) } }
        .to raise_error(an_instance_of(Ruffian::UnhandledEffectError).and(having_attributes(cause: be_a(KeyError))))
    end

    it "refuses wrong arguments" do
      [nil, {}, KeyError, { String => missing }, { missing => KeyError }].each do |effects|
        expect { Ruffian.rescuing(effects) { 1 } }.to raise_error(Ruffian::UsageError, /as in rescuing\(KeyError =>/)
      end
      expect { Ruffian.rescuing(KeyError => 1) { 1 } }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect/)
      expect { Ruffian.rescuing(KeyError => missing) }.to raise_error(Ruffian::UsageError, "rescuing needs a block")
    end
  end
end
