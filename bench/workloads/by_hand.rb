# frozen_string_literal: true

# What people write in place of the standard effects. The gem is not loaded.

def with_local(value)
  before = Thread.current[:x]
  Thread.current[:x] = value
  yield
ensure
  Thread.current[:x] = before
end

Workloads.define("get") { ->(count) { with_local(1) { Thread.current[:x] while (count -= 1) >= 0 } } }
Workloads.define("with") { ->(count) { with_local(1) { nil } while (count -= 1) >= 0 } }

Workloads.define("increment") do
  ->(count) { with_local(0) { Thread.current[:x] = Thread.current[:x] + 1 while (count -= 1) >= 0 } }
end

Workloads.define("catch") { ->(count) { catch(:halt) { throw :halt, 1 } while (count -= 1) >= 0 } }

Workloads.define("new fiber") do
  lambda do |count|
    while (count -= 1) >= 0
      fiber = Fiber.new { Fiber.yield }
      fiber.resume
      fiber.resume
    end
  end
end

Workloads.define("queue") do
  lambda do |count|
    ready = Array.new(10) { Fiber.new { Fiber.yield(true) while (count -= 1) >= 0 } }
    while (fiber = ready.shift)
      ready << fiber if fiber.resume
    end
  end
end
