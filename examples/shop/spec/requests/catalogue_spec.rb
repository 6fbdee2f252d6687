# frozen_string_literal: true

require "rails_helper"

RSpec.describe "A store's catalogue" do
  it "streams a page, with one query for all its makers" do
    expect(queries_of(:makers) { get("/acme/products") && response.body }).to eq 1
    expect(page).to include("<title>acme</title>", <<~HTML)
      <ul>
      <li>acme anvil by <b>acme forge</b></li>
      <li>acme flour by <b>acme mill</b></li>
      <li>acme nail by <b>acme forge</b></li>
      </ul>
    HTML
  end

  it "is exported by a lazy body" do
    get "/globex/products/export"
    expect(response.body).to eq "globex anvil,globex forge\nglobex flour,globex mill\nglobex nail,globex forge\n"
  end

  it "is sent by a Live action" do
    get "/initech/ticker"
    expect(response.body.scan(/^data: (.*)/).flatten).to eq ["initech anvil", "initech flour", "initech nail"]
  end

  it "is read by several threads" do
    get "/acme/dashboard"
    expect(json).to eq("products" => ["acme anvil", "acme flour", "acme nail"], "makers" => ["acme forge", "acme mill"])
  end

  it "is resolved under GraphQL's Dataloader" do
    expect(queries_of(:makers) { post "/globex/graphql", params: { query: "{ store products { maker } }" } }).to eq 1
    makers = %w[forge mill forge].map { { "maker" => "globex #{_1}" } }
    expect(json["data"]).to eq("store" => "globex", "products" => makers)
  end

  it "is not found for an unknown store" do
    expect(get("/nobody/products")).to eq 404
  end
end
