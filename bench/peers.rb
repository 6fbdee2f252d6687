# frozen_string_literal: true

# Ruffian against Ruff, dry-effects and the VM's floors, without YJIT and with.
require_relative "library"
require_relative "rounds"
require_relative "table"

# The comparisons with other libraries.
module Bench
  AGAINST_RUFF = {
    "tail" => "tail resume, `k[v + 1]`", "generator" => "escaping `k` (a generator), per item",
    "abort" => "`run` + abort by a grandchild effect", "empty" => "`run` with an empty body",
    "nested" => "enter 11 handlers, 10 performs to the outermost", "state" => "`State.with_init`, 5 gets and 5 puts",
    "empty in a fiber" => "`run` with an empty body, in a fiber",
    # These come last: from Ruby 3.3, a stack that they have filled takes longer to release ever after.
    "scoped" => "resume and go on, 1,024 deep", "scoped, after a call" => "the same, calling a method first"
  }.freeze
  AGAINST_DRY = {
    "bare read" => "read", "bare enter" => "handler entry", "bare interrupt" => "handler + interrupt",
    "read" => "`Standard::Reader`: read", "enter" => "`Standard::Reader`: enter",
    "interrupt" => "`Standard::Interrupt`: enter and interrupt"
  }.freeze
  FLOORS = { "proc" => ["`Proc#call`", "tail"], "fiber" => ["`Fiber#resume` + `Fiber.yield`", "generator"],
             "raise" => ["`raise` + `rescue`", "abort"] }.freeze

  def self.against(title, ours, peer, workloads)
    Table.start(title, "Workload", "Ruffian, ns", "Peer, ns", "Times as fast", "Allocations", "Peer's")
    workloads.each do |workload, label|
      own, other = Rounds.compare([ours, workload], *([[peer, workload]] if peer))
      Table.row(label, own.nanoseconds, other&.nanoseconds, other && Table.ratio(other),
                own.allocations, other&.allocations)
    end
  end

  def self.floors(title, ours, bare)
    Table.start(title, "Floor", "ns", "Ruffian's workload", "Times the floor")
    FLOORS.each do |floor, (label, workload)|
      bare_result, own = Rounds.compare([bare, floor], [ours, workload])
      Table.row(label, bare_result.nanoseconds, AGAINST_RUFF.fetch(workload), Table.ratio(own))
    end
  end

  def self.peers(mode, flags)
    Library.open(:ruffian, %w[ruff_syntax standard_effects], flags:) do |ours|
      Library.open(:ruff, %w[ruff_syntax], flags:) { |ruff| against("Ruff, #{mode}", ours, ruff, AGAINST_RUFF) }
      Library.open(:dry_effects, %w[dry_effects], flags:) do |dry|
        against("dry-effects, #{mode}", ours, dry, AGAINST_DRY)
      end
      Library.open(:bare, %w[floors], flags:) { |bare| floors("Floors, #{mode}", ours, bare) }
    end
  end

  # The method's own error: one library against itself should give 1.
  def self.control
    Library.open(:ruff, %w[ruff_syntax]) do |first|
      first && Library.open(:ruff, %w[ruff_syntax]) do |second|
        puts "", format("Ruff against itself: %.2f", Rounds.compare([first, "tail"], [second, "tail"]).last.ratio)
      end
    end
  end
end

$stdout.sync = true
puts RUBY_DESCRIPTION
Bench.control
Bench::Library.each_mode { |mode, flags| Bench.peers(mode, flags) }
