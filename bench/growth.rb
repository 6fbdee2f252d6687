# frozen_string_literal: true

# How the cost of a perform grows, what a continuation holds, and what the gem costs other code.
require "ruffian"
require_relative "library"
require_relative "process_memory"
require_relative "rounds"
require_relative "table"

# The measurements of Ruffian alone.
module Bench
  SIZES = [1, 10, 100, 1000].freeze
  GROWTH = {
    "clauses" => "clauses in the handler", "ancestors" => "ancestors up to the clause",
    "in place past handlers" => "handlers passed, to an in-place clause",
    "in place past fibers" => "handlers with fibers passed, to an in-place clause",
    "scoped past handlers" => "handlers passed, to a scoped clause",
    "scoped past fibers" => "handlers with fibers passed, to a scoped clause",
    "escaping past handlers" => "handlers passed, to an escaping clause",
    "escaping past fibers" => "handlers with fibers passed, to an escaping clause"
  }.freeze
  BYSTANDERS = [["fiber", "fiber", "`Fiber#resume` + `Fiber.yield`"], ["next", "next", "`Enumerator#next`"],
                ["next", "next in a handler", "`Enumerator#next` inside a handler"],
                ["catch", "catch", "`catch` + `throw`"], ["monitor", "monitor", "`Monitor#synchronize`"],
                ["mutex", "mutex", "`Mutex#synchronize`"], ["lock", "lock", "`Mutex#lock` + `unlock`"],
                ["mask", "mask", "`Thread.handle_interrupt`"],
                ["new fiber", "new fiber", "`Fiber.new` and two resumes"],
                ["fiber raise", "fiber raise", "`Fiber#raise`"],
                ["finalizer", "finalizer", "`ObjectSpace.define_finalizer`, and its call"]].freeze
  # What is alive, and what it is compared with. The last shows the VM's share of the one before it.
  COLLECTIONS = [["100,000 effects", ["effects", 100_000], "an empty heap", ["nothing", 0]],
                 ["20,000 continuations", ["continuations", 20_000], "20,000 fibers", ["fibers", 20_000]],
                 ["20,000 fibers in a `catch`", ["fibers in a catch", 20_000], "20,000 fibers", ["fibers", 20_000]]]
                .freeze
  # A thousand handlers inside one fiber need more than its default stack.
  LARGE_FIBERS = { "RUBY_FIBER_VM_STACK_SIZE" => "1048576", "RUBY_FIBER_MACHINE_STACK_SIZE" => "4194304" }.freeze

  def self.growth(ours)
    Table.start("Growth, ns per perform", "Number of", *SIZES)
    GROWTH.each do |workload, label|
      results = Rounds.compare(*SIZES.map { |size| [ours, workload, size] })
      Table.row(label, *results.map { |result| results.first.nanoseconds * result.ratio })
    end
  end

  def self.bystanders(ours, bare)
    Table.start("Other code, once every patch is installed", "Operation", "Without the gem, ns", "With it, ns")
    BYSTANDERS.each do |without, with, label|
      before, after = Rounds.compare([bare, without], [ours, with])
      Table.row(label, before.nanoseconds, before.nanoseconds * after.ratio)
    end
  end

  def self.memory(count)
    effect = Ruffian::Effect.new
    handler = Ruffian.handler.on(effect) { |k| k }
    before = ProcessMemory.resident_kilobytes
    held = Array.new(count) { handler.run { effect.perform } }
    GC.start
    each = (ProcessMemory.resident_kilobytes - before).fdiv(count)
    puts "", format("Memory per suspended continuation: %.1f KB", each)
    held.each(&:discard)
  end

  def self.collections
    Table.start("A minor collection", "Alive", "µs", "Compared with", "µs", "Ratio")
    COLLECTIONS.each do |label, workload, peer_label, peer_workload|
      Library.open(:ruffian, %w[collector]) do |ours|
        Library.open(:ruffian, %w[collector]) do |theirs|
          peer, own = Rounds.compare([theirs, *peer_workload], [ours, *workload])
          Table.row(label, own.nanoseconds / 1000, peer_label, peer.nanoseconds / 1000, Table.ratio(own))
        end
      end
    end
  end

  # Each in a new process, as the heap's growth is part of the cost.
  def self.chains
    Table.start("Reverse-mode differentiation, one scoped clause an operation", "Operations", "Seconds", "µs each")
    [10_000, 100_000, 200_000].each do |size|
      runs = Array.new(5) { Library.open(:ruffian, %w[differentiation]) { _1.measure("gradient", nil, size).first } }
      Table.row(size, runs.sort[2] * size, runs.sort[2] * 1e6)
    end
  end
end

$stdout.sync = true
Bench::Library.open(:ruffian, %w[ruff_syntax floors growth], env: Bench::LARGE_FIBERS) { |ours| Bench.growth(ours) }
Bench::Library.open(:ruffian, %w[ruff_syntax floors by_hand growth]) do |ours|
  ours.measure("install patches", nil, 1)
  Bench::Library.open(:bare, %w[floors by_hand]) { |bare| Bench.bystanders(ours, bare) }
end
Bench.collections
Bench.chains
Bench.memory(10_000)
