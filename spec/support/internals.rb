# frozen_string_literal: true

# The specs' view of what the gem keeps private.
module Internals
  module_function

  def native = Ruffian.const_get(:Native)

  def with_fibers_forced(forced = true) # rubocop:disable Style/OptionalBooleanParameter
    before = native.fibers_forced?
    native.fibers_forced = forced
    yield
  ensure
    native.fibers_forced = before
  end

  # How many times any fiber started or woke during the block.
  def fiber_switches(&)
    switches = 0
    TracePoint.new(:fiber_switch) { switches += 1 }.enable(&)
    switches
  end

  def allocations
    before = GC.stat(:total_allocated_objects)
    yield
    GC.stat(:total_allocated_objects) - before
  end

  # Minor cycles: a full one at every allocation would take minutes.
  def under_gc_stress
    GC.stress = 0x01
    yield
  ensure
    GC.stress = false
  end

  def move_every_object
    # On Ruby 3.1 each expansion would double the heap again.
    growth = RUBY_VERSION < "3.2" ? { double_heap: GC.stat(:heap_free_slots) < GC.stat(:heap_live_slots) } : {}
    GC.verify_compaction_references(toward: :empty, **growth)
  end
end
