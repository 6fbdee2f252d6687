# frozen_string_literal: true

module RandomHandlers
  Outcome = Struct.new(:result, :steps, :ensures_missed) do
    def faulty? = result == :stray_unwind || ensures_missed.positive?
  end

  # A seeded program that makes itself up as it runs, so any difference in order changes the rest.
  class Program
    PARENT = Ruffian::Effect.new(name: "Parent")
    EFFECTS = [PARENT, Ruffian::Effect.new(PARENT, name: "Child"), Ruffian::Effect.new(name: "Other")].freeze
    NEVER_PERFORMED = Ruffian::Effect.new(name: "NeverPerformed")
    STEPS = [*%i[handle] * 4, *%i[perform] * 5, :guard, :guard, :recover, :fail_sometimes, :branch].freeze

    def initialize(seed, in_fibers:, returns: false, busy_ensures: false, throws: false)
      @random = Random.new(seed)
      @in_fibers = in_fibers
      @returns = returns
      @busy_ensures = busy_ensures
      @choices = throws ? STEPS + %i[catching throwing] : STEPS
      @steps = []
      @open_ensures = 0
    end

    def outcome = Outcome.new(result, @steps, @open_ensures)

    private

    def result
      handle
    rescue RuntimeError, UncaughtThrowError => e
      e.message
    rescue Ruffian::Unwind
      :stray_unwind
    end

    def step = @steps.size >= 60 ? @steps.size : send(@steps.push(pick(@choices)).last)

    def pick(choices) = choices.sample(random: @random)

    def coin = @random.rand(2).zero?

    def branch = [step, step]

    def perform = pick(EFFECTS).then { |effect| effect.handled? ? [effect.perform, step] : step }

    def fail_sometimes = @random.rand(4).zero? ? raise("from the body") : step

    def catching = catch(pick(%i[near far])) { branch }

    def throwing = throw(pick(%i[near far]))

    def recover
      step
    rescue RuntimeError
      step
    end

    def guard
      @open_ensures += 1
      step
    ensure
      @open_ensures -= 1
      step if @busy_ensures
    end

    def handle
      returning = [proc { |k| step && coin ? (return :returned) : k[3] }, proc { |k| step && coin ? (return :returned) : [k[3]] }]
      handler = Ruffian.handler
      pick(1.upto(3).to_a).times { add_clause(handler, @returns ? clauses + returning : clauses) }
      handler.on(NEVER_PERFORMED) { |k| k } if @in_fibers
      handler.run { branch }
    end

    def add_clause(handler, choices)
      case @random.rand(8)
      when 0 then handler.answer(pick(EFFECTS)) { step }
      when 1 then handler.rescue(pick(EFFECTS)) { step }
      when 2 then handler.to { |value| [value, step] }
      else handler.on(pick(EFFECTS), &pick(choices))
      end
    end

    def clauses
      [proc { |k| k[step] }, proc { step }, proc { |k| step && k.raise("from a clause") },
       proc { |k| [step, k[1], step] }, proc { |k| coin ? step : [k[2], step] }]
    end
  end
end
