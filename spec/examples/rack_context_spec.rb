# frozen_string_literal: true

require "rack"
require "rack/lint"
require "ruffian/rspec"
require_relative "../../examples/rack_context"

RSpec.describe RequestContext do
  let(:lookups) { [] }
  let(:users) { ->(token) { lookups.push(token) && { "a" => "ada", "g" => "grace" }[token] } }

  def get(path, token = nil, app: Notes, **env)
    env["HTTP_AUTHORIZATION"] = "Bearer #{token}" if token
    Rack::MockRequest.new(Rack::Lint.new(described_class.new(app, users:))).get(path, env)
  end

  def text(body) = [200, { "content-type" => "text/plain" }, body]

  it "gives the user to the application and to its streamed body, from one lookup" do
    expect(get("/notes/1", "a")).to have_attributes(status: 200, body: "/notes/1 for ada\n")
    expect(lookups).to eq ["a"]
  end

  it "looks no one up unless it is asked" do
    expect { get("/", "a", app: ->(_) { text([]) }) }.not_to change(lookups, :size)
  end

  it "turns each halt into a response with the request's id" do
    responses = [get("/notes/1"), get("/notes/1", "g"), get("/notes/9", "a")]

    expect(responses.map(&:status)).to eq [401, 403, 404]
    expect(responses.map { |response| response.headers["x-request-id"] }.uniq).to match [/\A[\h-]{36}\z/] * 3
  end

  it "gives an application's own halt the status of its ancestor" do
    gone = Ruffian::Effect.new(RequestContext::NotFound)
    expect(get("/", app: ->(_) { gone.perform("gone") })).to have_attributes(status: 404, body: "gone\n")
  end

  it "keeps a client's request id only if it is well formed" do
    ids = ["r-1", "r 1"].map { |id| get("/", "HTTP_X_REQUEST_ID" => id).headers["x-request-id"] }
    expect(ids).to match ["r-1", /\A[\h-]{36}\z/]
  end

  it "keeps overlapping requests apart, and leaves nothing behind" do
    arrived = Queue.new
    gate = Queue.new
    app = ->(_) { (arrived << 1) && gate.pop && text([RequestContext::CurrentUser.perform]) }
    requests = %w[a g].map { |token| Thread.new { [get("/", token, app:).body, RequestContext::CurrentUser.handled?] } }
    2.times { arrived.pop }
    2.times { gate << 1 }

    expect(requests.map(&:value)).to eq [["ada", false], ["grace", false]]
  end

  describe "the application, with no middleware" do
    with_effect_handler { Ruffian.handler.answer(RequestContext::CurrentUser) { "grace" } }

    it "forbids another's note" do
      expect { Notes.authorize("/notes/1") }.to perform_effect(RequestContext::Forbidden).aborting
      expect { Notes.authorize("/notes/2") }.not_to perform_effect(RequestContext::Halt)
    end
  end

  it "runs as a script", :slow do
    expect(ruby_process("examples/rack_context.rb", chdir: Subprocess::ROOT).out)
      .to eq "r1 200 /notes/1 for ada\nr2 403 not yours\nr3 404 no such note\nr4 401 sign in\n"
  end
end
