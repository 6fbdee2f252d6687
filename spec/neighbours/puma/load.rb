# frozen_string_literal: true

# Serves a Rack app on loopback, and checks its answers from a second process.
require "net/http"
require "puma"
require "puma/server"
require "rack"
require "ruffian"

RequestId = Ruffian::Effect.new
Halt = Ruffian::Effect.new
CLIENTS = 16
CLAUSES = [
  ->(id) { proc { |k| k[id] } },
  ->(id) { proc { |k| k[id].itself } },
  ->(id) { proc { |k| k.itself[id] } }
].freeze

# Gives each request a handler of its own, of each kind in turn.
class RequestContext
  def initialize(app) = @app = app

  def call(env)
    id = Rack::Request.new(env).params.fetch("id")
    raise "a handler outlived its request" if RequestId.handled?

    text = Ruffian.handler.on(RequestId, &CLAUSES[Integer(id) % 3].call(id)).rescue(Halt) { |_, said| said }
                  .run { @app.call(env) }
    [200, { "content-type" => "text/plain" }, [text]]
  end
end

app = lambda do |_env|
  first = RequestId.perform
  sleep(0.0001)
  text = "#{first} #{RequestId.perform} #{Thread.current.object_id}"
  Integer(first).even? ? text : Halt.perform(text)
end

# The numbers of the requests, each with the words of its answer.
def ask(port, ids)
  Net::HTTP.start("127.0.0.1", port, nil) { |http| ids.map { |id| [id, http.get("/?id=#{id}").body.split] } }
end

# Puma 5 needs somewhere to log; Puma 6 has a default.
events = Puma::Events.stdio if Puma::Events.respond_to?(:stdio)
server = Puma::Server.new(RequestContext.new(app), events, { min_threads: 8, max_threads: 8 })
port = server.add_tcp_listener("127.0.0.1", 0).addr[1]

clients = fork do
  ids = (1..Integer(ARGV.fetch(0))).group_by { |id| id % CLIENTS }.values
  answers = ids.map { |share| Thread.new { ask(port, share) } }.flat_map(&:value)
  wrong = answers.count { |id, words| words.first(2) != [id.to_s] * 2 }
  puts "answered #{answers.size}, wrong #{wrong}, threads #{answers.map { |_, words| words.last }.uniq.size}"
end
server.run
status = Process.wait2(clients).last
server.stop(true)
exit status.success?
