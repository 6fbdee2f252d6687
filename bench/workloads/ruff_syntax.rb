# frozen_string_literal: true

# Workloads in Ruff's own syntax. The load path decides which library they run on.
require "ruff"
require "ruff/standard"

Failure = Ruff.instance
Grandchild = Ruff::Effect << (Ruff::Effect << Failure)
Ask = Ruff.instance

# Ruff's stack overflows after about 3,000 performs in one run.
PERFORMS_PER_RUN = 1024

def perform_times(effect, count)
  done = 0
  done = effect.perform(done) while done < count
  nil
end

def in_runs(count)
  (count / PERFORMS_PER_RUN).times { yield PERFORMS_PER_RUN }
  yield count % PERFORMS_PER_RUN
end

def nest(handlers, depth = 0, &body)
  depth == handlers.size ? body.call : handlers[depth].run { nest(handlers, depth + 1, &body) }
end

def counter(effect) = Ruff.handler.on(effect) { |k, v| k[v + 1] }

Workloads.define("tail") do
  handler = counter(Ask)
  ->(count) { in_runs(count) { |performs| handler.run { perform_times(Ask, performs) } } }
end

Workloads.define("generator") do
  handler = Ruff.handler.on(Ask) { |k, _item| k }
  lambda do |count|
    k = handler.run { perform_times(Ask, count) }
    taken = 0
    k = k[taken += 1] while k
  end
end

Workloads.define("abort") do
  handler = Ruff.handler.on(Failure) { |_k| :aborted }
  ->(count) { handler.run { Grandchild.perform } while (count -= 1) >= 0 }
end

Workloads.define("empty") do
  handler = counter(Ask)
  ->(count) { handler.run { nil } while (count -= 1) >= 0 }
end

Workloads.define("nested") do
  handlers = [counter(Ask)] + Array.new(10) { counter(Ruff.instance) }
  ->(count) { nest(handlers) { perform_times(Ask, 10) } while (count -= 1) >= 0 }
end

Workloads.define("state") do
  state = Ruff::Standard::State
  ->(count) { state.with_init(0) { 5.times { state.put(state.get + 1) } } while (count -= 1) >= 0 }
end

Workloads.define("scoped") do
  handler = Ruff.handler.on(Ask) { |k, v| k[v + 1] || v }
  ->(count) { in_runs(count) { |performs| handler.run { perform_times(Ask, performs) } } }
end

Workloads.define("scoped, after a call") do
  handler = Ruff.handler.on(Ask) { |k, v| k[v.next] || v }
  ->(count) { in_runs(count) { |performs| handler.run { perform_times(Ask, performs) } } }
end

Workloads.define("empty in a fiber") do
  handler = Ruff.handler.on(Ask) { |k| k }
  ->(count) { handler.run { nil } while (count -= 1) >= 0 }
end
