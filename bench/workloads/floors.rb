# frozen_string_literal: true

# What the VM itself takes for the things that an effect is made of.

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
