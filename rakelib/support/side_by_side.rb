# frozen_string_literal: true

require "etc"
require "fileutils"

# Runs jobs, each a list of rake tasks, one on each core. A job's output is printed whole when it ends.
class SideBySide
  LOGS = "tmp/logs"
  # Cargo would otherwise take every core, in each job.
  ENVIRONMENT = { "RUFFIAN_COMPILED" => "1", "CARGO_BUILD_JOBS" => "1" }.freeze
  Outcome = Struct.new(:job, :passed, :seconds) do
    def to_s = "#{passed ? "passed" : "FAILED"} in #{seconds.round.to_s.rjust(4)} s: rake #{job}"
  end

  def initialize(jobs, width: Integer(ENV.fetch("JOBS", Etc.nprocessors)))
    @waiting = Queue.new(jobs).close
    @width = width
    @printing = Mutex.new
  end

  def run
    FileUtils.mkdir_p(LOGS)
    $stdout.sync = true
    outcomes = Array.new(@width) { Thread.new { work } }.flat_map(&:value)
    puts "", outcomes
    abort "Some jobs failed. Their output is above, and in #{LOGS}." unless outcomes.all?(&:passed)
  end

  private

  def work
    outcomes = []
    while (job = @waiting.pop)
      outcomes << perform(job)
    end
    outcomes
  end

  def perform(job)
    log = File.join(LOGS, "#{job.split.first.tr(":", "_")}.log")
    @printing.synchronize { puts "== started: rake #{job}" }
    started = now
    passed = system(ENVIRONMENT, RbConfig.ruby, Gem.bin_path("rake", "rake"), *job.split,
                    in: File::NULL, %i[out err] => log)
    outcome = Outcome.new(job, passed, now - started)
    @printing.synchronize { puts File.read(log), "== #{outcome}" }
    outcome
  end

  def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)
end
