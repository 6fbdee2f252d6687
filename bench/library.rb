# frozen_string_literal: true

require "json"
require "rbconfig"

module Bench
  # One library, loaded in a worker process that is pinned to one core.
  class Library
    ROOT = File.expand_path("..", __dir__)
    # The variables that name each peer's checkouts.
    PEERS = { ruff: %w[RUFF_LIB], dry_effects: %w[DRY_EFFECTS_LIB DRY_CORE_LIB DRY_INITIALIZER_LIB] }.freeze
    PIN = (system("taskset", "-c", "0", "true", err: File::NULL) ? %w[taskset -c 0] : []).freeze

    # A workload ran out of stack or of fibers.
    class Overflow < StandardError; end

    # The library's load path, or nil, with a note, if it is a peer that is absent.
    def self.load_path(name)
      return [File.join(ROOT, "lib")] unless PEERS.key?(name)

      paths = ENV.values_at(*PEERS[name])
      return paths if paths.all? { |path| path && File.directory?(path) }

      puts "Skipping #{name}: set #{PEERS[name].join(", ")} to the lib directories of checkouts.", ""
    end

    # Yields a worker, or nil for a peer that is absent.
    def self.open(name, workloads, flags: [], env: {})
      paths = load_path(name) or return yield(nil)
      command = [*PIN, RbConfig.ruby, *flags, *paths.map { |path| "-I#{path}" }, "#{__dir__}/worker.rb", *workloads]
      IO.popen(env, command, "r+") { |pipe| yield new(pipe) }
    end

    # Yields the name and the flags of each way that this Ruby can run.
    def self.each_mode
      yield "no JIT", []
      has_yjit = IO.popen([RbConfig.ruby, "--yjit", "-v"], err: File::NULL, &:read).include?("+YJIT")
      has_yjit ? yield("YJIT", %w[--yjit]) : puts("", "Skipping YJIT: this Ruby has none.")
    end

    def initialize(pipe) = @pipe = pipe

    # The seconds and the allocations of one operation, over `count` of them.
    def measure(workload, size, count)
      @pipe.puts JSON.generate([workload, size, count])
      reply = JSON.parse(@pipe.gets || abort("the worker for #{workload} died"))
      raise Overflow, reply if reply.is_a?(String)

      reply.map { |total| total.fdiv(count) }
    end
  end
end
