# frozen_string_literal: true

require_relative "helper"

RSpec.describe "Standard::Parallel in Rails" do
  def state = [Tenant.get, I18n.locale, Time.zone.name, Current.user, ActiveRecord::Base.current_preventing_writes]
  def pool = ActiveRecord::Base.connection_pool

  def in_a_request(&)
    Tenant.with("acme") do
      I18n.with_locale(:fr) { Time.use_zone("Tokyo") { Current.set(user: "ann") { ActiveRecord::Base.while_preventing_writes(&) } } }
    end
  end

  it "gives each task the caller's handlers, locale, zone, Current and database role" do
    seen = in_a_request { [*Std::Parallel.map([1, 2]) { state }, Std::Parallel.with { Std::Parallel.start { state }.value }] }
    expect(seen).to eq [["acme", :fr, "Tokyo", "ann", true]] * 3
  end

  it "keeps an item's changes from the caller and from the next item" do
    in_a_request do
      seen = Std::Parallel.map(%i[de en], threads: 1) { |locale| state.tap { Current.user = I18n.locale = locale } }
      expect(seen << state).to all eq ["acme", :fr, "Tokyo", "ann", true]
    end
  end

  it "takes every connection back, also from tasks that fail or are killed" do
    Std::Parallel.map(1..8) { Row.connection.then { Row.count } }
    expect { Std::Parallel.map(1..8) { Row.connection && raise(IOError) } }.to raise_error(IOError)
    connected = Queue.new
    Std::Parallel.with { Std::Parallel.start { (connected << Row.connection) && sleep } && connected.pop && break }
    expect(pool.stat).to include(dead: 0, busy: be <= 1)
  end

  it "shares a pool among more threads than it has connections" do
    expect(Std::Parallel.map(1..60, threads: 20) { Row.connection && sleep(0.001) && Row.count }).to eq [0] * 60
  end

  it "does not leave the caller's query cache stale" do
    expect([Row.count, Std::Parallel.map([1]) { Row.create! }.size, Row.count]).to eq [0, 1, 1]
  end

  it "runs while a reload waits for its caller" do
    interlock = ActiveSupport::Dependencies.interlock
    reload = nil
    # This example's own share of the lock would hold the reload up for ever.
    interlock.done_running
    interlock.running do
      reload = Thread.new { interlock.unloading { :reloaded } }
      Thread.pass until reload.stop?
      expect([Std::Parallel.map([1, 2]) { Row.count }, reload.alive?]).to eq [[0, 0], true]
    end
    expect(reload.value).to eq :reloaded
  ensure
    interlock.start_running
  end
end
