# frozen_string_literal: true

require "rails_helper"

RSpec.describe "After the code is reloaded" do
  def statuses = %w[good bad old].map { |card| post("/acme/orders", params: { product: "acme nail", card: }) }
  def copies(kind, name) = ObjectSpace.each_object(kind).count { kind.instance_method(:name).bind_call(_1) == name }

  it "serves with the new effects, and lets the old ones go" do
    before = [Tenant, Payment::Declined]
    20.times { Rails.application.reloader.reload!.then { expect(statuses).to eq [201, 402, 422] } }
    GC.start

    expect([Tenant, Payment::Declined] & before).to be_empty
    # Ruby 3.1's YJIT keeps every class that it has compiled for, and so what those hold.
    expect(copies(Ruffian::Effect, "Payment::Declined")).to be < copies(Class, "OrdersController") + 10
    expect(get("/acme/products") && response.body).to include("<b>acme mill</b>")
  end

  it "runs a job that was enqueued before" do
    statuses
    stored = in_store("acme") { ReceiptJob.new(Order.last.tap { _1.update!(receipt: nil) }).serialize.to_json }
    Rails.application.reloader.reload!
    ActiveJob::Base.execute(JSON.parse(stored))
    expect(in_store("acme") { Order.last.receipt }).to eq "acme thanks you for buying acme nail"
  end
end
