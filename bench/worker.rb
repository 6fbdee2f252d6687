# frozen_string_literal: true

# Loads one library and the workloads that are named, then times them as the driver asks.
#
# A request is a line of JSON, `[workload, size, count]`. The reply is `[seconds, allocations]`, or
# the class of the error that stopped the workload.
require "json"

# Each workload takes a size, and returns a lambda that does the operation a given number of times.
module Workloads
  ALL = {} # rubocop:disable Style/MutableConstant

  def self.define(name, &setup) = ALL[name] = setup

  # A workload that calls this is timed only inside such blocks.
  def self.timed
    started = Process.clock_gettime(Process::CLOCK_MONOTONIC)
    yield
    @timed = (@timed || 0) + Process.clock_gettime(Process::CLOCK_MONOTONIC) - started
  end

  def self.measure(work, count)
    @timed = nil
    allocated = GC.stat(:total_allocated_objects)
    started = Process.clock_gettime(Process::CLOCK_MONOTONIC)
    work.call(count)
    seconds = Process.clock_gettime(Process::CLOCK_MONOTONIC) - started
    [@timed || seconds, GC.stat(:total_allocated_objects) - allocated]
  end
end

ARGV.each { |name| require_relative "workloads/#{name}" }

prepared = Hash.new { |all, (name, size)| all[[name, size]] = Workloads::ALL.fetch(name).call(size) }
$stdout.sync = true
$stdin.each_line do |line|
  name, size, count = JSON.parse(line)
  puts JSON.generate(Workloads.measure(prepared[[name, size]], count))
rescue SystemStackError, FiberError => e
  puts JSON.generate(e.class.name)
end
