# frozen_string_literal: true

# Ruffian's side of the comparison with hand-written Ruby.
require "ruffian"

Reader = Ruffian::Standard::Reader
State = Ruffian::Standard::State
Halting = Ruffian::Standard::Interrupt
Tasks = Ruffian::Standard::Async
Step = Ruffian::Effect.new
scoped = Ruffian.handler.on(Step) { |k| k[1] || 0 }

Workloads.define("Reader.get") { ->(count) { Reader.with(1) { Reader.get while (count -= 1) >= 0 } } }
Workloads.define("Reader.with") { ->(count) { Reader.with(1) { nil } while (count -= 1) >= 0 } }
Workloads.define("State") { ->(count) { State.with(0) { State.put(State.get + 1) while (count -= 1) >= 0 } } }
Workloads.define("Interrupt") { ->(count) { Halting.with { Halting.call(1) } while (count -= 1) >= 0 } }

Workloads.define("inline") do
  ->(count) { Ruffian.handler.rescue(Step) { :failed }.run { Step.perform } while (count -= 1) >= 0 }
end

Workloads.define("scoped run") { ->(count) { scoped.run { nil } while (count -= 1) >= 0 } }
Workloads.define("scoped perform") { ->(count) { scoped.run { Step.perform } while (count -= 1) >= 0 } }

Workloads.define("Async.yield") do
  ->(count) { Tasks.with { 10.times { Tasks.async { Tasks.yield while (count -= 1) >= 0 } } } }
end
