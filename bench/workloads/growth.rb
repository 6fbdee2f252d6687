# frozen_string_literal: true

# One repeated perform, among more and more of something. It follows ruff_syntax and floors.

Pause = Ruff.instance

Workloads.define("clauses") do |size|
  effects = Array.new(size) { Ruff.instance }
  handler = effects.inject(Ruff.handler) { |built, effect| built.on(effect) { |k, v| k[v + 1] } }
  ->(count) { handler.run { perform_times(effects.last, count) } }
end

Workloads.define("ancestors") do |size|
  leaf = size.times.inject(Ask) { |parent, _| Ruff::Effect << parent }
  handler = counter(Ask)
  ->(count) { handler.run { perform_times(leaf, count) } }
end

in_place = ->(effect) { counter(effect) }
escaping = ->(effect) { Ruff.handler.on(effect) { |k, _item| k } }

# Enters the handlers once, and returns the continuation of the block's first Pause.
def paused_inside(handlers, &body)
  nested = handlers.reverse.inject(body) { |inner, handler| -> { handler.run(&inner) } }
  Ruff.handler.on(Pause) { |k| k }.run(&nested)
end

{ "handlers" => in_place, "fibers" => escaping }.each do |between, build|
  Workloads.define("in place past #{between}") do |size|
    handlers = [counter(Ask)] + Array.new(size) { build.call(Ruff.instance) }
    k = paused_inside(handlers) { loop { perform_times(Ask, Pause.perform) } }
    ->(count) { k = k[count] }
  end

  Workloads.define("scoped past #{between}") do |size|
    handlers = [Ruff.handler.on(Ask) { |k, v| k[v + 1] || v }] + Array.new(size) { build.call(Ruff.instance) }
    ->(count) { in_runs(count) { |performs| nest(handlers) { Workloads.timed { perform_times(Ask, performs) } } } }
  end

  Workloads.define("escaping past #{between}") do |size|
    k = paused_inside(Array.new(size) { build.call(Ruff.instance) }) { loop { Pause.perform } }
    ->(count) { k = k[] while (count -= 1) >= 0 }
  end
end

Workloads.define("next in a handler") do
  work = Workloads::ALL.fetch("next").call
  ->(count) { counter(Ask).run { work.call(count) } }
end

Workloads.define("install patches") do
  ->(_) { Ruffian.inherit { Ruff.handler.on(Pause) { |k| k }.run { nil } } }
end
