# frozen_string_literal: true

# Runs requests as tasks of the async gem, each for a tenant of its own, and checks every way that one reads it.
require "async"
require "async/semaphore"
require "graphql"
require "ruffian"

Batch = Ruffian::Standard::Batch
Tenant = Ruffian::Standard::Reader.named(:tenant, default: "public")
Halt = Ruffian::Effect.new
AT_ONCE = 200

def tenant_after_a_nap = sleep(rand / 1000).then { Tenant.get }

OWNERS = Batch.loader { |keys| keys.to_h { [_1, tenant_after_a_nap] } }

# Its resolver and its source run in two of Dataloader's fibers.
class Schema < GraphQL::Schema
  owners = Class.new(GraphQL::Dataloader::Source) { def fetch(keys) = keys.map { Tenant.get } }
  query(Class.new(GraphQL::Schema::Object) do
    graphql_name "Query"
    field :tenants, [String], null: false
    define_method(:tenants) { [Tenant.get, dataloader.with(owners).load(1)] }
  end)
  use GraphQL::Dataloader
end

READS = [
  ->(task) { Array.new(2) { task.async { |child| child.async { tenant_after_a_nap }.wait } }.map(&:wait) },
  ->(task) { task.async { tenant_after_a_nap && Schema.execute("{ tenants }").dig("data", "tenants") }.wait },
  ->(_) { Fiber.new { loop { Fiber.yield Tenant.get } }.then { |stream| Array.new(2) { tenant_after_a_nap && stream.resume } } },
  ->(task) { task.async { Batch.map([1, 2]) { |key| key.odd? ? OWNERS.load(key) : OWNERS.load(key) && tenant_after_a_nap } }.wait },
  ->(task) { task.async { Ruffian.handler.rescue(Halt) { |_, read| [read, Tenant.get] }.run { Halt.perform(tenant_after_a_nap) } }.wait }
].freeze

answers = []
running = most = 0
Async do
  semaphore = Async::Semaphore.new(AT_ONCE)
  Integer(ARGV.fetch(0)).times do |number|
    semaphore.async do |task|
      most = [most, running += 1].max
      read = Ruffian.inherit { Tenant.with(number.to_s) { tenant_after_a_nap && READS[number % READS.size].call(task) } }
      answers << (read == [number.to_s] * 2 && task.async { tenant_after_a_nap }.wait == "public")
      running -= 1
    end
  end
end
puts "async: answered #{answers.size}, wrong #{answers.count(false)}, at once #{most}"
exit answers.count(true) == Integer(ARGV[0])
