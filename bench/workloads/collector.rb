# frozen_string_literal: true

# A minor collection, while many objects of one kind are alive and old.
require "ruffian"

pause = Ruffian::Effect.new
pausing = Ruffian.handler.suspend(pause) { |k| k }

{ "nothing" => -> {},
  "effects" => -> { Ruffian::Effect.new },
  "fibers" => -> { Fiber.new { Fiber.yield }.tap(&:resume) },
  "fibers in a catch" => -> { Fiber.new { catch { Fiber.yield } }.tap(&:resume) },
  "continuations" => -> { pausing.run { pause.perform } } }.each do |name, make|
  Workloads.define(name) do |size|
    alive = Array.new(size) { make.call }
    4.times { GC.start }
    ->(count) { alive && count.times { GC.start(full_mark: false) } }
  end
end
