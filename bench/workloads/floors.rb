# frozen_string_literal: true

# What the VM itself takes for the things that an effect is made of, and for those that Ruffian wraps.
require "monitor"

Workloads.define("proc") do
  block = proc { |_k, v| v + 1 }
  ->(count) { block.call(nil, count) while (count -= 1) >= 0 }
end

Workloads.define("fiber") do
  fiber = Fiber.new { Fiber.yield while true } # rubocop:disable Style/InfiniteLoop
  ->(count) { fiber.resume while (count -= 1) >= 0 }
end

Workloads.define("raise") do
  lambda do |count|
    while (count -= 1) >= 0
      begin
        raise KeyError
      rescue KeyError
        next
      end
    end
  end
end

Workloads.define("next") do
  numbers = (1..).each
  ->(count) { numbers.next while (count -= 1) >= 0 }
end

{ "monitor" => Monitor, "mutex" => Mutex }.each do |name, kind|
  Workloads.define(name) do
    lock = kind.new
    ->(count) { lock.synchronize { nil } while (count -= 1) >= 0 }
  end
end

Workloads.define("lock") do
  lock = Mutex.new
  ->(count) { lock.lock.unlock while (count -= 1) >= 0 }
end

Workloads.define("mask") do
  mask = { IOError => :never }
  ->(count) { Thread.handle_interrupt(mask) { nil } while (count -= 1) >= 0 }
end

Workloads.define("fiber raise") do
  error = IOError.new
  fiber = Fiber.new { loop { Fiber.yield rescue nil } }.tap(&:resume) # rubocop:disable Style/RescueModifier
  ->(count) { fiber.raise(error) while (count -= 1) >= 0 }
end

Workloads.define("finalizer") do
  finalizer = proc {}
  ->(count) { ObjectSpace.define_finalizer(Object.new, finalizer) while (count -= 1) >= 0 }
end
