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
    "escaping past handlers" => "handlers passed, to an escaping clause",
    "escaping past fibers" => "handlers with fibers passed, to an escaping clause"
  }.freeze
  # In this order, since the third turns on a hook that slows the others.
  BYSTANDERS = [["fiber", "fiber", "`Fiber#resume` + `Fiber.yield`"], ["next", "next", "`Enumerator#next`"],
                ["next", "next in a handler", "`Enumerator#next` inside a handler"],
                ["fiber", "fiber", "`Fiber#resume` + `Fiber.yield`, from then on"]].freeze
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
    Table.start("Other code, on a thread that has run a handler", "Operation", "Without the gem, ns", "With it, ns")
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

  def self.depth(count)
    effect = Ruffian::Effect.new
    started = Process.clock_gettime(Process::CLOCK_MONOTONIC)
    nested = Ruffian.handler.on(effect) { |k| k[] + 1 }.run { count.times { effect.perform } && 0 }
    seconds = Process.clock_gettime(Process::CLOCK_MONOTONIC) - started
    puts "", "#{Table.figure(nested)} nested clauses that resume and go on: #{Table.figure(seconds)} s"
  end
end

$stdout.sync = true
Bench::Library.open(:ruffian, %w[ruff_syntax floors growth], env: Bench::LARGE_FIBERS) { |ours| Bench.growth(ours) }
Bench::Library.open(:ruffian, %w[ruff_syntax floors growth]) do |ours|
  ours.measure("tail", nil, 1)
  Bench::Library.open(:bare, %w[floors]) { |bare| Bench.bystanders(ours, bare) }
end
Bench.memory(10_000)
Bench.depth(100_000)
