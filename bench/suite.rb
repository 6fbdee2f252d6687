# frozen_string_literal: true

# The programs of effect-handlers-bench: each large input once, and against Ruff at a size it survives.
require_relative "library"
require_relative "rounds"
require_relative "suite/cases"
require_relative "table"

# The field's suite.
module Bench
  LARGE_STACKS = { "RUBY_THREAD_VM_STACK_SIZE" => (16 << 20).to_s,
                   "RUBY_THREAD_MACHINE_STACK_SIZE" => (64 << 20).to_s }.freeze

  def self.large_run(library, program, input)
    workload, env = program == :handler_sieve ? ["handler_sieve on a thread", LARGE_STACKS] : [program, {}]
    Library.open(library, %w[suite], env:) { |worker| worker.measure(workload, input, 1).first }
  rescue Library::Overflow
    "overflows"
  end

  def self.suite(ours, ruff)
    Table.start("effect-handlers-bench",
                "Program", "Large input", "Ruffian, s", "Ruff, s", "Compared at", "Times as fast")
    Suite::CASES.each do |program, known|
      input = known.large.first
      ratio = Rounds.compare([ours, program, known.survivable], [ruff, program, known.survivable]).last.ratio if ruff
      Table.row(program, input, large_run(:ruffian, program, input), (large_run(:ruff, program, input) if ruff),
                known.survivable, ratio)
    end
  end
end

$stdout.sync = true
Bench::Library.open(:ruffian, %w[suite]) do |ours|
  Bench::Library.open(:ruff, %w[suite]) { |ruff| Bench.suite(ours, ruff) }
end
