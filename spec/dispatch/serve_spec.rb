# frozen_string_literal: true

require "timeout"

RSpec.describe "Handler#serve" do
  include_context "with effects"

  def serving(&) = Ruffian.handler.serve(ask, &)

  def rescued
    yield
  rescue StandardError => e
    e
  end

  it "gives the perform its value, from its arguments, keywords and block", :gc do
    handler = serving { |*arguments, **keywords, &block| [arguments, keywords, block.call] }.to { [:to, _1] }
    expect(handler.run { ask.perform([1], by: 2) { 3 } }).to eq [:to, [[[1]], { by: 2 }, 3]]
  end

  it "takes a method, and makes no fiber", :fiberless do
    handler = serving(&method(:Integer))
    expect(fiber_switches { handler.run { log << ask.perform("7") << rescued { ask.perform("x") } } }).to eq 0
    expect([log, handler.clauses.first.kind]).to match [[7, ArgumentError], :in_place]
  end

  ClauseKinds::KINDS.each do |between|
    it "raises at the perform, inside a handler with an #{between} clause that is still there" do
      error = KeyError.new
      result = serving { raise error }.run do
        resuming(between, failure) { 1 }.run { [failure.perform, rescued { ask.perform }, failure.perform, ask.handled?] }
      end
      expect(result).to match [1, be(error), 1, true]
    end
  end

  it "can be tried again by the body, which answer's cannot" do
    flaky = proc { (log << :call).size < 3 ? raise(IOError) : :ok }
    patient = lambda do
      ask.perform
    rescue IOError
      retry
    end
    expect { Ruffian.handler.answer(ask, &flaky).run(&patient) }.to raise_error(IOError)
    expect([serving(&flaky).run(&patient), log.size]).to eq [:ok, 3]
  end

  it "lets an exception that the body does not rescue out of run, with both backtraces" do
    handler = serving { raise IOError }
    error = rescued { handler.run { ask.perform } }
    expect(error.backtrace).to include(/#{__FILE__}:#{__LINE__ - 2}:/, /#{__FILE__}:#{__LINE__ - 1}:/)
  end

  it "is timed out by the body, or by itself" do
    expect(serving { sleep }.run { [rescued { Timeout.timeout(0.01) { ask.perform } }, ask.handled?] })
      .to match [Timeout::Error, true]
    expect(serving { Timeout.timeout(0.01) { sleep } }.run { rescued { ask.perform } }).to be_a Timeout::Error
    expect(serving { sleep }.run { in_a_body_fiber { rescued { Timeout.timeout(0.01, IOError) { ask.perform } } } }).to be_a IOError
  end

  it "throws to a catch in the body, as a method would" do
    expect(serving { throw :done, 1 }.run { [catch(:done) { ask.perform }] }).to eq [1]
  end

  it "runs outside its handler" do
    inner = serving { [:inner, ask.perform] }
    expect(serving { :outer }.run { inner.run { ask.perform } }).to eq %i[inner outer]
  end

  it "can be aborted by an outer handler, unseen by the body's rescue" do
    expect(aborting(:rescue, failure) { :rescued }.run { serving { failure.perform }.run { rescued { ask.perform } } })
      .to eq :rescued
  end

  it "raises at the perform on a thread that runs a snapshot" do
    result = serving { raise IOError }.run { Thread.new(Ruffian.capture) { _1.run { [rescued { ask.perform }] } }.value }
    expect(result).to match [IOError]
  end

  it "is held to the signature" do
    price = Ruffian::Effect.new(returns: Integer)
    expect { Ruffian.handler.serve(price) { "free" }.run { price.perform } }.to raise_error(Ruffian::SignatureError)
  end

  it "shows in a trace" do
    trace = Ruffian.trace { serving { |text| Integer(text) }.run { ask.perform("1") && rescued { ask.perform("x") } } }
    expect(trace.map(&:kind)).to eq %i[perform resume perform raise return]
  end
end
