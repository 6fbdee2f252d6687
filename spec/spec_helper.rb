# frozen_string_literal: true

require "ruffian"

Dir[File.join(__dir__, "support/*.rb")].each { |file| require file }

# `rake spec:fibers` sets this, to show that the fiberless path and the fiber path mean the same.
Internals.native.fibers_forced = true if ENV["RUFFIAN_FORCE_FIBERS"]

RSpec.configure do |config|
  config.disable_monkey_patching!
  config.order = :random
  config.seed = Integer(ENV.fetch("SEED", 1))
  config.warnings = false
  config.include Internals
  config.include Subprocess

  # Tag an example `:fiberless` if it holds only where a body has no fiber.
  config.filter_run_excluding :fiberless if Internals.native.fibers_forced?

  # `rake spec:gc` runs the examples tagged `:gc` under a collector that never rests, then again
  # with every movable object moved.
  case ENV.fetch("RUFFIAN_GC", nil)
  when "stress" then config.around { |example| Internals.under_gc_stress(&example) }
  when "compact" then config.before { Internals.move_every_object }
  end
end
