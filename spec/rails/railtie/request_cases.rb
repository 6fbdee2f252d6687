# frozen_string_literal: true

require_relative "helper"
require "graphql"

RSpec.describe "A request" do
  let(:for_acme) do
    Class.new(ActionController::Base) do
      # Rack::ETag then leaves the body for the server to read.
      before_action { response.headers["Last-Modified"] = Time.now.httpdate }
      around_action { |_, action| Tenant.with("acme", &action) }
    end
  end

  it "gives its handlers to a fiber that any code starts, and to no later request" do
    fiber = nil
    controller(for_acme) { define_method(:show) { render plain: (fiber ||= Fiber.new { loop { Fiber.yield Tenant.get } }).resume } }
    bodies = Thread.new { Array.new(2) { Rack::MockRequest.new(Rails.application).get("/").body } }.value
    expect(bodies).to eq %w[acme public]
  end

  it "gives a middleware's handlers to a Live action and its fibers" do
    controller do
      include ActionController::Live
      def show = render(plain: "#{Tenant.get} #{Fiber.new { Tenant.get }.resume}")
    end
    expect(request { |&app| Tenant.with("acme", &app) }.body).to eq "acme acme"
  end

  it "gives them to a streamed template and its layout" do
    controller(for_acme) { def show = render(stream: true, layout: "page") }
    expect(request.body).to include("acme").twice
  end

  it "gives them to a lazy body" do
    body = Enumerator.new { _1 << Tenant.get }
    controller(for_acme) { define_method(:show) { self.response_body = body } }
    expect(request.body).to eq "acme"
  end

  it "gives them to the lazy body of a mounted Rack application, and closes it" do
    closed = []
    body = Rack::BodyProxy.new(Enumerator.new { _1 << Tenant.get }) { closed << Tenant.get }
    Rails.application.routes.draw { mount ->(_) { [200, { "cache-control" => "no-cache", "etag" => "1" }, body] }, at: "/rack" }
    expect([request("/rack") { |&app| Tenant.with("acme", &app) }.body, closed]).to eq ["acme", ["acme"]]
  end

  it "still sends a file by its path" do
    controller(for_acme) { def show = send_file(__FILE__) }
    expect(request.body).to eq File.read(__FILE__)
  end

  it "lets a resolver under Dataloader read and abort" do
    root = Class.new(GraphQL::Schema::Object) do
      graphql_name "Query"
      field :pay, String, null: true
      def pay = Row.transaction { Row.create! && Declined.perform(Tenant.get) }
    end
    schema = Class.new(GraphQL::Schema) { query(root) && use(GraphQL::Dataloader) }
    controller(for_acme) do
      rescue_effect(Payment) { |_, tenant| render plain: tenant, status: :payment_required }
      define_method(:show) { render json: schema.execute("{ pay }") }
    end
    expect([request.status, request.body, Row.count]).to eq [402, "acme", 0]
  end

  it "hides the application's filter_parameters in messages" do
    expect { Ruffian.raising(Payment).run { Declined.perform(iban: "DE89", shop: "acme") } }
      .to raise_error(Ruffian::EffectError, /iban\W+\[FILTERED\].*acme/)
  end
end
