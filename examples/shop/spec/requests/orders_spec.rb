# frozen_string_literal: true

require "rails_helper"

RSpec.describe "An order" do
  def order(card) = post("/acme/orders", params: { product: "acme anvil", card: })
  def receipts = in_store("acme") { Order.pluck(:receipt) }

  it "gets a receipt from a job that runs for its store" do
    expect([order("good"), receipts]).to eq [201, ["acme thanks you for buying acme anvil"]]
  end

  it "is rolled back when its payment fails" do
    expect([order("bad"), json, receipts]).to eq [402, { "error" => "Payment::Declined" }, []]
  end

  it "is answered by the most specific rescue_effect" do
    expect([order("old"), json, receipts]).to eq [422, { "error" => "Renew your card" }, []]
  end

  it "cannot be for another store's product" do
    expect(post("/globex/orders", params: { product: "acme anvil", card: "good" })).to eq 404
  end
end
