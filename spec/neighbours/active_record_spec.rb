# frozen_string_literal: true

# In a process of its own, since ActiveSupport changes core classes.
RSpec.describe "ActiveRecord and ActiveSupport", :slow do
  def with_rails(script)
    ruby_output(<<~RUBY)
      require "logger"
      require "stringio"
      require "active_record"
      require "active_support/all"
      ActiveRecord::Base.establish_connection(adapter: "sqlite3", database: ":memory:")
      ActiveRecord::Base.connection.create_table(:orders) { |table| table.string :item }
      class Order < ActiveRecord::Base; end
      E = Ruffian::Effect.new
      #{script}
    RUBY
  end

  it "rolls back a transaction that is aborted, and commits one that is resumed" do
    expect(with_rails(<<~RUBY)).to eq(%(["in place", "scoped", "escaping"]\n))
      order = ->(item) { Order.transaction { Order.create!(item:) && E.perform } }
      Ruffian.handler.on(E) { :aborted }.run { order["aborted in place"] }
      Ruffian.handler.rescue(E) { :aborted }.run { order["rescued"] }
      Ruffian.handler.on(E) { |k| k.resumable? ? :aborted : k[].itself }.run { order["aborted scoped"] }
      Ruffian.handler.on(E) { |k| k }.run { order["discarded"] }.discard
      Ruffian.handler.on(E) { raise "no" }.run { order["failed"] } rescue nil
      Ruffian.handler.on(E) { |k| k[] }.run { order["in place"] }
      Ruffian.handler.on(E) { |k| k[].itself }.run { order["scoped"] }
      Ruffian.handler.on(E) { |k| k }.run { order["escaping"] }.call
      p Order.pluck(:item)
    RUBY
  end

  it "lets a fiberless handler query inside a transaction that began outside it" do
    expect(with_rails(<<~RUBY)).to eq("1\n")
      p(Order.transaction { Ruffian.handler.on(E) { |k| k[Order.count] }.run { Order.create! && E.perform } })
    RUBY
  end

  it "keeps a logger's tags and the current attributes, with a fiber and without" do
    expect(with_rails(<<~RUBY)).to eq("[request] [body] ada\n[request] after\n" * 2)
      class Current < ActiveSupport::CurrentAttributes
        attribute :user
      end
      Current.user = "ada"
      logger = ActiveSupport::TaggedLogging.new(Logger.new($stdout))
      [proc { |k| k[] }, proc { |k| k[].itself }].each do |clause|
        logger.tagged("request") do
          Ruffian.handler.on(E, &clause).run { logger.tagged("body") { E.perform || logger.info(Current.user) } }
          logger.info("after")
        end
      end
    RUBY
  end
end
