# frozen_string_literal: true

require "fileutils"

# Runs a command under valgrind's memcheck, and picks out the invalid reads, writes and frees.
#
# Ruby's collector scans whole machine stacks, fibers' too, beyond their pointers. A stripped libruby has no
# names for a suppressions file to match, so those reports are told apart by the address instead.
class Memcheck
  LOGS = "tmp/valgrind"
  OPTIONS = [
    "--quiet", "--leak-check=no", "--error-limit=no", "--num-callers=30",
    # A conservative scan branches on whatever a stack holds.
    "--undef-value-errors=no",
    # Fibers' stacks lie side by side, so a switch would pass for one huge frame.
    "--max-stackframe=131072",
    # Compaction goes on after a fault on a protected page.
    "--px-default=allregs-at-mem-access",
    # Without it, a busy thread starves the one that is to interrupt it.
    "--fair-sched=yes"
  ].freeze
  INVALID = /^(?:Invalid (?:read|write|free)|Mismatched free|Jump to the invalid address|Process terminating with)/
  ON_A_STACK = /\AInvalid (?:read|write).*^ Address \h*x\h+ is (?:on thread \d+'s stack|in a rw- anonymous segment)/m

  def initialize(name)
    @logs = File.join(LOGS, name)
  end

  # Whether the command succeeded with no fault. Faults are printed.
  def pass?(*command)
    FileUtils.rm_rf(@logs)
    FileUtils.mkdir_p(@logs)
    succeeded = system("valgrind", *OPTIONS, "--log-file=#{@logs}/%p.log", *command)
    abort "valgrind is not installed. Run bin/setup." if succeeded.nil?
    found = faults
    puts found, "#{found.size} invalid accesses; the logs are in #{@logs}."
    succeeded && found.empty?
  end

  private

  def faults
    reports = Dir["#{@logs}/*.log"].flat_map { |log| File.read(log).scrub.gsub(/^==\d+== ?/, "").split(/\n{2,}/) }
    reports.filter_map { |report| report[/#{INVALID}.*/mo] }.grep_v(ON_A_STACK)
  end
end
