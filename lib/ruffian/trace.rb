# frozen_string_literal: true

require_relative "trace/event"
require_relative "trace/recorder"

# Tracing.
module Ruffian
  # Runs the block, and returns the `Trace` of its effects. With `to:`, it also prints the account
  # there, however the block ends.
  def self.trace(limit: Trace::DEFAULT_LIMIT, to: nil, &block)
    raise Faults.missing_block(:trace) unless block
    unless to.nil? || to.respond_to?(:puts)
      raise UsageError, "to: must respond to puts, as $stderr does, and #{Faults.describe(to)} does not"
    end

    trace = Trace.new(limit:)
    trace.record(&block)
    trace
  ensure
    to&.puts(trace.to_s) if trace
  end

  # The latest events of the blocks that it has recorded.
  class Trace
    include Enumerable

    DEFAULT_LIMIT = 1000

    # The most events that are kept.
    attr_reader :limit
    # How many earlier events made way for later ones.
    attr_reader :dropped
    # What the last recorded block returned, or nil if it did not return.
    attr_reader :value

    def initialize(limit: DEFAULT_LIMIT)
      unless (limit in Integer) && limit.positive?
        raise UsageError, "limit: is the number of events to keep, so pass 1 or more, not #{Faults.describe(limit)}"
      end

      @limit = limit
      @events = []
      @dropped = 0
      @value = nil
    end

    # Runs the block, adds its events to the trace, and returns or raises what the block does.
    def record(&block)
      raise Faults.missing_block(:record) unless block

      @value = nil
      @value = Recorder.new { |event| keep(event) }.listen(&block)
    end

    # The events, oldest first.
    def events = @events.dup

    def each(&block)
      return enum_for(:each) { @events.size } unless block

      events.each(&block)
      self
    end

    # The indented account. Where there are several threads, each line has its thread's number.
    def to_s
      kept = events
      threads = kept.map(&:thread_id).uniq.each.with_index(1).to_h
      lines = kept.flat_map do |event|
        margin = "#{"[thread #{threads[event.thread_id]}] " if threads.size > 1}#{"  " * event.depth}"
        event.to_s.lines(chomp: true).map { |line| margin + line }
      end
      lines.unshift("(earlier events dropped: #{dropped})") if dropped.positive?
      lines.empty? ? "(no events)" : lines.join("\n")
    end

    def inspect = "#<#{self.class} events: #{@events.size}, dropped: #{dropped}>"

    private

    # No lock: `push` and `shift` are atomic, and a signal's handler, which may perform, cannot lock.
    def keep(event)
      @dropped += 1 if @events.push(event).size > limit && @events.shift
    end
  end
end
