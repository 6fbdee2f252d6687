# frozen_string_literal: true

# Ruffian against the Ruby that people would write in its place, without YJIT and with.
require_relative "library"
require_relative "rounds"
require_relative "table"

# The comparison with hand-written Ruby.
module Bench
  # Our workload and its label, then theirs.
  BY_HAND = [
    ["Reader.get", "`Reader.get`", "get", "`Thread.current[:x]`"],
    ["Reader.with", "`Reader.with(v) { }`", "with", "set a local, yield, restore it"],
    ["State", "`State.put(State.get + 1)`", "increment", "the same on a fiber-local"],
    ["Interrupt", "`Interrupt.with` + `call`", "catch", "`catch` + `throw`"],
    ["inline", "build a handler, run, abort", "raise", "`raise` + `rescue`"],
    ["scoped run", "`run` of a scoped handler, no perform", "with", "set a local, yield, restore it"],
    ["scoped perform", "the same with one perform", "new fiber", "`Fiber.new` and two resumes"],
    ["Async.yield", "`Async.yield`, ten tasks", "queue", "a queue of bare fibers"]
  ].freeze

  def self.by_hand(title, ours, theirs)
    Table.start(title, "Ours", "By hand", "Ours, ns", "Theirs, ns", "Our time over theirs", "Allocations")
    BY_HAND.each do |workload, label, peer_workload, peer_label|
      peer, own = Rounds.compare([theirs, peer_workload], [ours, workload])
      Table.row(label, peer_label, own.nanoseconds, peer.nanoseconds, Table.ratio(own), own.allocations)
    end
  end
end

$stdout.sync = true
puts RUBY_DESCRIPTION
Bench::Library.each_mode do |mode, flags|
  Bench::Library.open(:ruffian, %w[instead_of_by_hand], flags:) do |ours|
    Bench::Library.open(:bare, %w[by_hand floors], flags:) { |bare| Bench.by_hand("By hand, #{mode}", ours, bare) }
  end
end
