# frozen_string_literal: true

# Request context in a Rack middleware. Code at any depth can ask for the request's id and user, or
# end the request, with no global and no extra parameter. Run it with: ruby -Ilib examples/rack_context.rb

require "rack"
require "rack/mock"
require "ruffian"
require "securerandom"

# The middleware. Its clauses run in place, so a request gets no fiber.
class RequestContext
  Ruffian.define_effects(self, :RequestId, :CurrentUser, Halt: %i[Unauthorized Forbidden NotFound])
  STATUSES = { Unauthorized => 401, Forbidden => 403, NotFound => 404 }.freeze

  # The server reads a body after `call` has returned, so the body takes the context with it.
  class Body
    def initialize(body, snapshot)
      @body = body
      @snapshot = snapshot
    end

    def each(&) = @snapshot.run { @body.each(&) }

    def close = @snapshot.run { @body.close if @body.respond_to?(:close) }
  end

  # `users` finds a user by token, with `[]`.
  def initialize(app, users:)
    @app = app
    @users = users
  end

  def call(env)
    context(env).run do
      status, headers, body = halting.run { @app.call(env) }
      [status, headers.merge("x-request-id" => RequestId.perform), Body.new(body, Ruffian.capture)]
    end
  end

  private

  # The user is looked up at most once, and only if someone asks.
  def context(env)
    id = env["HTTP_X_REQUEST_ID"].to_s[/\A[\w-]{1,64}\z/] || SecureRandom.uuid
    token = env["HTTP_AUTHORIZATION"].to_s[/\ABearer (.+)/, 1]
    found = Hash.new { |users, key| users[key] = key && @users[key] }
    Ruffian.handler.answer(RequestId) { id }.answer(CurrentUser) { found[token] }
  end

  def halting
    Ruffian.handler.rescue(Halt) do |effect, message|
      status = STATUSES.values_at(*effect.ancestors).compact.first || 400
      [status, { "content-type" => "text/plain" }, ["#{message}\n"]]
    end
  end
end

# An application behind the middleware. It serves each user's own notes.
module Notes
  OWNERS = { "/notes/1" => "ada", "/notes/2" => "grace" }.freeze

  def self.call(env)
    path = env["PATH_INFO"]
    authorize(path)
    body = Enumerator.new { |lines| lines << "#{path} for #{RequestContext::CurrentUser.perform}\n" }
    [200, { "content-type" => "text/plain" }, body]
  end

  def self.authorize(path)
    user = RequestContext::CurrentUser.perform || RequestContext::Unauthorized.perform("sign in")
    owner = OWNERS[path] || RequestContext::NotFound.perform("no such note")
    RequestContext::Forbidden.perform("not yours") unless owner == user
  end
end

if $PROGRAM_NAME == __FILE__
  client = Rack::MockRequest.new(RequestContext.new(Notes, users: { "secret" => "ada" }))
  requests = [%w[/notes/1 secret], %w[/notes/2 secret], %w[/notes/3 secret], %w[/notes/1 wrong]]
  requests.each.with_index(1) do |(path, token), number|
    response = client.get(path, "HTTP_AUTHORIZATION" => "Bearer #{token}", "HTTP_X_REQUEST_ID" => "r#{number}")
    puts "#{response.headers["x-request-id"]} #{response.status} #{response.body}"
  end
end
