# frozen_string_literal: true

require_relative "../trial"

RSpec.describe "A transaction" do
  let(:ask) { Ruffian::Effect.new }

  ClauseKinds::KINDS.each do |kind|
    context "with a clause that is #{kind}" do
      define_method(:under) { |&body| resuming(kind, ask) { "tick" }.run(&body) }

      it "ends at a throw as it does in a plain block" do
        write = proc { Row.transaction { Row.create! && throw(:halt, :redirected) } }
        plain = [catch(:halt, &write), Row.delete_all]
        expect([catch(:halt) { under { ask.perform && write.call } }, Row.count]).to eq plain
      end

      it "of the caller takes the body's queries" do
        Row.transaction do
          Row.create!
          expect(under { Row.create!(name: ask.perform) && Row.count }).to eq 2
          raise ActiveRecord::Rollback
        end
        expect(Row.count).to eq 0
      end

      it "of the body commits across a perform, and runs its callbacks" do
        committed = []
        model = Class.new(Row) { after_commit { committed << name } }
        under { Row.transaction { 2.times { model.create!(name: ask.perform) } } }
        expect([committed, Row.count]).to eq [%w[tick tick], 2]
      end

      it "of the body can be timed out, and leaves the connection usable" do
        expect { Timeout.timeout(0.05, Timeout::Error) { under { Row.transaction { Row.create!(name: ask.perform) && sleep } } } }
          .to raise_error(Timeout::Error)
        expect([Row.count, Row.connection.transaction_open?]).to eq [0, false]
      end

      it "uses the caller's connection" do
        expect(under { ask.perform && Row.connection }).to be Row.connection
      end
    end
  end

  it "of the body takes a scoped clause's queries" do
    expect(Ruffian.handler.around(ask) { |k| k[Row.count].itself }.run { Row.transaction { Row.create! && ask.perform } }).to eq 1
  end

  it "of the body takes the queries of an escaping clause that resumes it" do
    handler = Ruffian.handler.suspend(ask) { |k| k[Row.count] }
    expect(handler.run { Row.transaction { Row.create! && ask.perform } }).to eq 1
  end

  it "of a scoped clause takes the rest of the body" do
    handler = Ruffian.handler.around(ask) { |k| Row.transaction { k[] && raise(ActiveRecord::Rollback) } }
    handler.run { Row.create!(name: "before") && (ask.perform || Row.create!(name: "after")) }
    expect(Row.pluck(:name)).to eq ["before"]
  end

  def leave_by_return = Ruffian.handler.on(ask) { return :failed }.run { Row.transaction { Row.create! && ask.perform } }

  it "rolls back at a clause's return" do
    expect([leave_by_return, Row.count]).to eq [:failed, 0]
  end

  it "of a parked task refuses another task's write, which its rollback would lose" do
    expect do
      Std::Async.with do
        Std::Async.async { Row.transaction { Row.create! && Std::Async.yield } }
        Row.create!
      end
    end.to raise_error(satisfy { _1.is_a?(ThreadError) || _1.is_a?(Ruffian::Error) })
    expect([Row.count, Row.connection.transaction_open?]).to eq [0, false]
  end

  describe "whose body is still suspended when its request ends" do
    def requests(*actions) = Thread.new { actions.map { Rails.application.executor.wrap(&_1) } }.value
    def write = Row.transaction { Row.create! && ask.perform }

    it "is rolled back, and the thread's next request has its connection" do
      dropped = proc { Ruffian.handler.suspend(ask) { raise IOError }.run { write } rescue :failed } # rubocop:disable Style/RescueModifier
      expect(requests(dropped, proc { Row.create! && Row.count })).to eq [:failed, 1]
    end

    it "uses up that body's continuation, from inside other bodies too, and no other" do
      park = ->(&body) { Ruffian.handler.suspend(ask) { |k| k }.run(&body) }
      inner = Ruffian.handler.suspend(Ruffian::Effect.new) { |k| k }
      kept = requests(proc { [park.call { ask.perform }, park.call { inner.run { write } }] }).first
      expect([kept.map(&:resumable?), Row.count]).to eq [[true, false], 0]
    end
  end
end
