# frozen_string_literal: true

RSpec.describe "An exception" do
  include_context "with effects"

  def outer_caller = yield

  def inner_work = yield

  def labels(error) = error.backtrace.filter_map { |line| line[/outer_caller|inner_work/] }

  def caught
    yield
  rescue KeyError => e
    e
  end

  it "comes from the body out of the k[...] that resumed it", :gc do
    handler = Ruffian.handler.on(ask) do |k|
      k[]
    rescue KeyError => e
      "clause saw #{e.message}"
    end
    expect(handler.run { ask.perform || raise(KeyError, "it") }).to eq("clause saw it")
  end

  it "comes from the body out of an escaped k[...]" do
    k = suspending(ask).run { ask.perform || raise(KeyError) }
    expect { k[] }.to raise_error(KeyError)
  end

  ClauseKinds::KINDS.each do |kind|
    it "shows the body and run's callers, from the body, with #{kind} clauses" do
      handler = resuming(kind, ask) { nil }
      error = caught { outer_caller { handler.run { in_a_body_fiber { inner_work { ask.perform || raise(KeyError) } } } } }
      expect(labels(error)).to eq(%w[inner_work outer_caller])
    end
  end

  %i[answer in_place scoped].each do |kind|
    it "shows the body and run's callers, from a #{kind} clause" do
      handler = resuming(kind, ask) { raise KeyError }
      error = caught { outer_caller { handler.run { in_a_body_fiber { inner_work { ask.perform } } } } }
      expect(labels(error)).to eq(%w[inner_work outer_caller])
    end
  end

  it "shows the body and run's callers, from a clause on the performer's fiber" do
    handler = Ruffian.handler.on(ask) { raise KeyError }
    error = caught { outer_caller { handler.run { in_a_body_fiber { inner_work { ask.perform } } } } }
    expect(labels(error)).to eq(%w[inner_work outer_caller])
  end

  it "keeps its identity and cause across a fiber" do
    error = KeyError.new
    expect { in_a_body_fiber { raise error, cause: IOError.new } }
      .to raise_error(be(error).and(have_attributes(cause: be_a(IOError))))
  end

  it "crosses a fiber when frozen" do
    expect { in_a_body_fiber { raise KeyError.new("cold").freeze } }.to raise_error(KeyError, "cold")
  end

  it "comes from the value clause out of run" do
    expect { Ruffian.handler.to { raise KeyError }.run { 1 } }.to raise_error(KeyError)
  end

  it "lets `exit` through" do
    expect { in_a_body_fiber { exit 3 } }.to raise_error(an_instance_of(SystemExit).and(having_attributes(status: 3)))
  end
end
