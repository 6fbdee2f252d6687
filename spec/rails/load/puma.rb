# frozen_string_literal: true

# Serves examples/shop on loopback, and checks from a second process that each answer is wholly its own store's.
require "net/http"
require "puma"
require "puma/server"

CLIENTS = 16
STORES = %w[acme globex initech umbrella].freeze
# Each kind of request, and how often its answer names the store.
MENTIONS = { "graphql" => 7, "products" => 7, "products/export" => 6, "ticker" => 3, "dashboard" => 5 }.freeze
QUERY = URI.encode_www_form(query: "{ store products { name maker } }")

def right?(http, number)
  store = STORES[number % STORES.size]
  path, mentions = MENTIONS.to_a[number % MENTIONS.size]
  response = path == "graphql" ? http.post("/#{store}/#{path}", QUERY) : http.get("/#{store}/#{path}")
  return true if response.code == "200" && response.body.scan(Regexp.union(STORES)) == [store] * mentions

  warn "/#{store}/#{path} gave #{response.code}: #{response.body[0, 300]}"
  false
end

def ask(port, count)
  shares = (1..count).each_slice(count.fdiv(CLIENTS).ceil)
  clients = shares.map { |share| Thread.new { Net::HTTP.start("127.0.0.1", port, nil) { |http| share.map { right?(http, _1) } } } }
  answers = clients.flat_map(&:value)
  puts "Puma: answered #{answers.size}, wrong #{answers.count(false)}"
  answers.all?
end

socket = TCPServer.new("127.0.0.1", 0)
clients = fork { exit ask(socket.addr[1], Integer(ARGV.fetch(0))) }

ENV["RAILS_ENV"] = "production"
require_relative "../../../examples/shop/config/environment"
# Threads then change places in the middle of each request.
ActiveSupport::Notifications.subscribe("sql.active_record") { Thread.pass }
app = ->(env) { Tenant.eff.handled? ? raise("a handler outlived its request") : Rails.application.call(env) }

# Puma 5 needs somewhere to log; Puma 6 has a default.
server = Puma::Server.new(app, (Puma::Events.stdio if Puma::Events.respond_to?(:stdio)), { min_threads: 8, max_threads: 8 })
server.binder.inherit_tcp_listener("127.0.0.1", socket.addr[1], socket)
server.run
status = Process.wait2(clients).last
server.stop(true)
exit status.success?
