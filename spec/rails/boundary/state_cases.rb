# frozen_string_literal: true

require_relative "../trial"
require "connection_pool"
require "request_store"

RSpec.describe "Bodies that take turns" do
  let(:ask) { Ruffian::Effect.new }

  def tasks(values, &task) = Std::Async.with { values.map { |value| Std::Async.async { task.call(value) } }.map { Std::Async.await(_1) } }
  def park(&) = Ruffian.handler.suspend(ask) { |k| k }.run(&)

  setting = ->(read, write) { ->(value, &block) { read.call.then { |old| write[value].then(&block).tap { write[old] } } } }
  store = [-> { RequestStore.store[:name] }, ->(name) { RequestStore.store[:name] = name }]
  # `Rails.logger` is a BroadcastLogger from Rails 7.1, whose `log_at` does not nest.
  logger = Rails.application.config.logger
  # How each is read, how it is set for a block, and two values for it.
  states = {
    locale: [-> { I18n.locale }, I18n.method(:with_locale), %i[fr de]],
    zone: [-> { Time.zone.name }, Time.method(:use_zone), %w[Tokyo Paris]],
    Current: [-> { Current.user }, ->(user, &block) { Current.set(user:, &block) }, %w[ann bob]],
    scope: [-> { Row.all.where_values_hash["name"] }, ->(name, &block) { Row.where(name:).scoping(&block) }, %w[a b]],
    "log tags": [-> { Rails.logger.formatter.current_tags.last }, ->(tag, &block) { Rails.logger.tagged(tag, &block) }, %w[a b]],
    "log level": [logger.method(:level), logger.method(:log_at), [2, 3]],
    "write guard": [-> { Row.current_preventing_writes }, ActiveRecord::Base.method(:while_preventing_writes), [true, false]],
    RequestStore: [store.first, setting.call(*store), %w[a b]]
  }

  states.each do |name, (read, with, values)|
    context "with their #{name}" do
      let!(:usual) { read.call }

      it "keep it to themselves" do
        seen = tasks(values) { |value| with.call(value) { Array.new(2) { Std::Async.yield.then { read.call } } } }
        expect([seen, read.call]).to eq [values.map { [_1, _1] }, usual]
      end

      it "start with the caller's, and keep it after the caller's block has ended" do
        parked = with.call(values.first) { park { ask.perform.then { read.call } } }
        expect(with.call(values.last) { [parked.call, read.call] }).to eq values
      end

      it "leave none behind when they are parked or dropped" do
        park { with.call(values.first) { ask.perform } }
        expect(read.call).to eq usual
      end

      it "share it with a scoped clause, both ways" do
        handler = Ruffian.handler.around(ask) { |k| with.call(values.last) { k[] } }
        seen = with.call(values.first) { [handler.run { [read.call, ask.perform.then { read.call }] }, read.call] }
        expect(seen).to eq [values, values.first]
      end
    end
  end

  it "hand their changes back only if they end inside their own run" do
    change = ->(name) { RequestStore.store[:name] = Current.user = name }
    state = -> { [RequestStore.store[:name], Current.user] }
    change.call("ann")
    Ruffian.handler.suspend(ask) { |k| k[nil] }.run { ask.perform || change.call("bob") }
    expect(state.call).to eq %w[bob bob]
    park { ask.perform || change.call("cy") }.call
    tasks(%w[di], &change)
    expect(state.call).to eq %w[bob bob]
  end

  it "time their own notifications" do
    events = []
    subscriber = ActiveSupport::Notifications.subscribe("turn") { |event| events << event.payload[:name] }
    tasks(%w[a b]) { |name| ActiveSupport::Notifications.instrument("turn", name:) { Std::Async.yield } }
    expect(events).to eq %w[a b]
  ensure
    ActiveSupport::Notifications.unsubscribe(subscriber)
  end

  it "do not use a connection that went back to its pool" do
    pool = ConnectionPool.new(size: 2) { Object.new }
    parked = pool.with { park { ask.perform || pool.with(&:itself) } }
    held = Queue.new
    holder = Thread.new { pool.with { (held << _1) && sleep } }
    expect(held.pop).not_to be parked.call
  ensure
    holder&.kill
  end

  describe "inside ActiveRecord's with_connection" do
    let(:pool) { Row.connection_pool }

    # On a thread that has no connection yet.
    def leased_after = Thread.new { [yield, !pool.active_connection?.nil?] }.value

    it "keep the connection until the last of them has left, and no longer" do
      task = ->(turns) { pool.with_connection { |connection| turns.times { Std::Async.yield } && connection.in_use? && true } }
      expect(leased_after { tasks([2, 4], &task) }).to eq [[true, true], false]
    end

    it "keep it when the caller that checked it out leaves first" do
      body = proc { pool.with_connection { |connection| ask.perform || (connection.in_use? && true) } }
      expect(leased_after { pool.with_connection { park(&body) }.call }).to eq [true, false]
    end

    it "leave it to a caller that entered later" do
      body = proc { pool.with_connection { ask.perform } }
      expect(leased_after { park(&body).then { |k| pool.with_connection { |own| k.call || (own.in_use? && true) } } }).to eq [true, false]
    end
  end

  it "borrow the caller's connection from a pool that has no other" do
    pool = ConnectionPool.new(size: 1, timeout: 0.1) { Object.new }
    expect(pool.with { |own| tasks([1, 2]) { pool.with { |lent| Std::Async.yield.then { lent.equal?(own) } } } }).to eq [true, true]
    expect(pool.available).to eq 1
  end

  it "get their own copy of what Ruffian.isolate names, and share any other value" do
    Ruffian.isolate(:own_list)
    Thread.current[:own_list] = own = [0]
    Thread.current[:shared_list] = shared = [0]
    seen = tasks([1, 2]) { |n| (Thread.current[:shared_list] << n) && (Thread.current[:own_list] << n) }
    expect([seen, own, shared]).to eq [[[0, 1], [0, 2]], [0], [0, 1, 2]]
    expect { Ruffian.isolate(1) }.to raise_error(Ruffian::UsageError, /Symbol or a String/)
  end
end
