# frozen_string_literal: true

require "ruffian"
require "timeout"
require_relative "../support/internals"
require_relative "coverage"

module Oracle
  # Runs one case on the gem in each of its modes, beside what the engines did.
  class Comparison
    include Internals

    # The programs are short, so only a fault makes one take this long.
    PATIENCE = 30

    attr_reader :example, :coverage

    def initialize(example)
      @example = example
      @coverage = Coverage.new
      @namespace = Module.new
      @program = compile
      @observations = example.engines.merge(
        "gem, fast path": observe(fibers: false), "gem, fibers forced": observe(fibers: true), "gem, traced": traced
      )
    end

    def agree? = @observations.values.uniq.one? && misclassified.empty?

    def to_s
      camps = @observations.group_by(&:last).map do |observation, parties|
        order = observation[:order].map { |effect, clause, argument| "#{effect} #{argument} to clause #{clause}" }
        "#{parties.map(&:first).join("; ")}:\n  result: #{observation[:result]}\n  order:  [#{order.join(", ")}]"
      end
      [example.source.chomp, "In Ruby:", example.ruby.chomp, [*camps, *misclassified].join("\n")].join("\n\n")
    end

    private

    # Compiling takes far longer than running, so the modes share it. Each builds its own handlers.
    def compile
      constants, body = example.ruby.split("\n\n", 2)
      @namespace.module_eval([constants, "lambda do", body, "end"].join("\n"), "(oracle)", 1)
    end

    def observe(fibers:)
      result = with_fibers_forced(fibers) { outcome }
      order = @namespace::TRACE.slice!(0..).map { |effect, clause, argument| [effect, clause, argument.to_s] }
      { result:, order: }
    end

    # An observer changes the path that a perform takes, so it has a run to itself.
    def traced
      @namespace.const_set(:Ruffian, Coverage::StandIn)
      native.observe(coverage) { observe(fibers: false) }
    end

    def outcome
      Timeout.timeout(PATIENCE) { @program.call }.to_s
    rescue Ruffian::UnhandledEffectError => e
      "unhandled #{e.effect.name}"
    rescue @namespace::Thrown
      "throw"
    rescue StandardError, SystemStackError, Ruffian::Unwind => e
      "#{e.class}: #{e.message}"
    end

    # A clause's kind, as the gem read it from bytecode, must be the one that its syntax gives.
    def misclassified
      numbers = @observations[:"gem, traced"][:order].map { |_, number, _| number }
      numbers.zip(coverage.kinds).uniq.filter_map do |number, kind|
        expected = example.clauses[number]
        "clause #{number} is #{expected}, but the gem ran it as #{kind}" unless kind.to_s == expected
      end
    end
  end
end
