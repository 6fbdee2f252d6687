# frozen_string_literal: true

# `ruffian/dry_effects` against dry-effects, on the same source, without YJIT and with.
require_relative "library"
require_relative "rounds"
require_relative "table"

# The comparison of the layer with the gem that it replaces.
module Bench
  DRY_LAYER = {
    "read" => "read a Reader", "write" => "write a State", "enter" => "enter a Reader's handler",
    "interrupt" => "enter an Interrupt's handler, and interrupt", "enter state" => "enter a State's handler",
    "enter nested" => "enter a Reader's handler inside another", "resolve" => "resolve a dependency",
    "provide" => "enter Resolve's handler"
  }.freeze

  def self.dry_layer(mode, flags)
    Library.open(:ruffian, %w[dry_layer], flags: [*flags, "-rruffian/dry_effects"]) do |ours|
      Library.open(:dry_effects, %w[dry_layer], flags:) do |peer|
        Table.start("The dry-effects layer, #{mode}", "Workload", "ns", "dry-effects, ns", "Times as fast",
                    "Allocations", "Theirs")
        DRY_LAYER.each do |workload, label|
          own, other = Rounds.compare(*[ours, peer].compact.map { |library| [library, workload] })
          Table.row(label, own.nanoseconds, other&.nanoseconds, other&.ratio, own.allocations, other&.allocations)
        end
      end
    end
  end
end

$stdout.sync = true
puts RUBY_DESCRIPTION
Bench.dry_layer("no JIT", [])
Bench.dry_layer("YJIT", %w[--yjit]) if IO.popen([RbConfig.ruby, "--yjit", "-v"], err: File::NULL, &:read)["+YJIT"]
