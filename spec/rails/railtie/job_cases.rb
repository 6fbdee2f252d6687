# frozen_string_literal: true

require_relative "helper"

RSpec.describe "A job" do
  let(:seen) { [] }
  let(:user) { stub_const("User", Std::Reader.named(:user, default: "nobody")) }

  def job(*carried, &definition)
    seen = self.seen
    user = self.user
    stub_const("TrialJob", Class.new(ActiveJob::Base) do
      carry_readers(*carried)
      define_method(:note) { |value| seen << value }
      define_method(:perform) { note [Tenant.get, user.get] }
    end).tap { _1.class_eval(&definition) if definition }
  end

  def execute(stored) = ActiveJob::Base.execute(JSON.parse(stored.to_json))

  it "has the Readers that it names and no others, inline and on a thread" do
    job(Tenant)
    Tenant.with("acme") { user.with("ann") { TrialJob.perform_later } }
    TrialJob.queue_adapter = adapter = ActiveJob::QueueAdapters::AsyncAdapter.new
    Tenant.with("globex") { user.with("bob") { TrialJob.perform_later } }
    ActiveSupport::Dependencies.interlock.permit_concurrent_loads { adapter.shutdown }
    expect(seen).to eq [%w[acme nobody], %w[globex nobody]]
  end

  it "is a plain call when performed now, whose fibers inherit" do
    job { def perform = note(Fiber.new { Tenant.get }.resume) }
    Tenant.with("acme") { TrialJob.perform_now }
    expect(seen).to eq ["acme"]
  end

  it "stores its Readers in version 1 of the format, through the serializers" do
    row = Row.create!
    stored = Tenant.with(row) { user.with(:ann) { job(Tenant, user).new.serialize } }
    expect(stored["ruffian"]).to eq(
      "version" => 1,
      "readers" => { "tenant" => { "_aj_globalid" => "gid://trial/Row/#{row.id}" },
                     "user" => { "_aj_serialized" => "ActiveJob::Serializers::SymbolSerializer", "value" => "ann" } }
    )
    execute(stored)
    expect(seen).to eq [[row, :ann]]
  end

  it "tells nil from no handler, and ignores a stored Reader that it no longer names" do
    stored = Tenant.with(nil) { user.with("ann") { job(Tenant, user).new.serialize } }
    bare = job(Tenant).new.serialize
    Tenant.with("worker") { [stored, bare].each { execute(_1) } }
    expect([bare.key?("ruffian"), seen]).to eq [false, [[nil, "nobody"], %w[public nobody]]]
  end

  it "does not run with a payload of another version" do
    stored = job(Tenant).new.serialize.merge("ruffian" => { "version" => 2 })
    expect { execute(stored) }.to raise_error(Ruffian::UsageError, /format version 1/)
    expect(seen).to be_empty
  end

  it "is not enqueued with a value that cannot be stored" do
    expect { Tenant.with(Object.new) { job(Tenant).perform_later } }.to raise_error(ActiveJob::SerializationError)
  end

  it "is discarded as usual when a Reader's record is gone" do
    row = Row.create!
    stored = Tenant.with(row) { job(Tenant) { discard_on(ActiveJob::DeserializationError) { |job, _| job.note(:gone) } }.new.serialize }
    execute(stored) if row.destroy
    expect(seen).to eq [:gone]
  end

  it "keeps its Readers when it is retried" do
    job(Tenant) do
      rescue_from(IOError) { Tenant.with("other") { retry_job } }
      def perform = note(Tenant.get).size == 1 && raise(IOError)
    end
    Tenant.with("acme") { TrialJob.perform_later }
    expect(seen).to eq %w[acme acme]
  end

  it "keeps them when its enqueueing waits for a commit" do
    job(Tenant) { self.enqueue_after_transaction_commit = :always if respond_to?(:enqueue_after_transaction_commit=) }
    Row.transaction { Tenant.with("acme") { TrialJob.perform_later } }
    expect(seen).to eq [%w[acme nobody]]
  end

  it "has rescue_effect and with_effect_handler, and an abort is no error" do
    job(Tenant) do
      with_effect_handler { Ruffian.handler.answer(User.eff) { arguments.first } }
      rescue_from(Exception) { note :error }
      rescue_effect(Payment) { |effect, user| note [effect, user, Tenant.get] }
      def perform(_) = Row.transaction { Row.create! && Declined.perform(User.get) }
    end
    payloads = payloads_of(/active_job/) { Tenant.with("acme") { TrialJob.perform_later(:ann) } }
    expect([seen, Row.count, payloads.filter_map { _1[:exception] }]).to eq [[[Declined, :ann, "acme"]], 0, []]
    expect(LOG.string).to include("Performed TrialJob")
  end

  it "cannot abort the request that enqueued it" do
    job { def perform = Declined.perform }
    expect { Ruffian.handler.rescue(Payment) { nil }.run { TrialJob.perform_later } }.to raise_error(Ruffian::UnhandledEffectError)
  end

  it "carries only Readers, with names of their own" do
    expect { job(Std::State.named(:count)) }.to raise_error(Ruffian::UsageError, /needs Readers/)
    expect { job(Tenant, Std::Reader.named(:tenant)) }.to raise_error(Ruffian::UsageError, /two carried Readers are named tenant/)
  end
end
