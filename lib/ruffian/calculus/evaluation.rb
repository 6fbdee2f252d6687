# frozen_string_literal: true

module Ruffian
  module Calculus
    # Drives one run of an engine, and performs what it leaves unhandled.
    #
    # Only this loop refers to the run. An abort or an interrupt frees it through `ensure`, and the
    # collector frees it with a `k` that was never resumed.
    class Evaluation
      # A suspended run and its fiber take four memory maps, and a process that has used up its
      # 65,530 cannot even allocate.
      MOST_RUNS = 8_000
      ENGINES = %i[native reference machine].freeze
      OPERATION_NAME = /\A[A-Z][\w']*\z/

      def initialize(script, engine, effects)
        raise UsageError, "effects: must be a Hash, not #{Faults.describe(effects)}" unless effects in Hash

        @script = script
        @engine = checked_engine(engine, effects)
        @names = effects.keys.map { |name| checked_name(name) }
        @effects = effects.values.map { |effect| (effect in Effect) ? effect : raise(Faults.not_an_effect(effect)) }
        @repeatable = true
      end

      def value
        make_room
        attempt
      rescue Error => e
        # Forgotten runs may hold the stacks that this one lacked.
        retry if e.kind == :limit && @repeatable && collect_runs.positive?
        raise
      end

      private

      def attempt
        run = Native::MiniEff::Run.new(@script.to_a, @names, @engine)
        answer = nil
        # Unlike `loop`, this lets a StopIteration from a clause through.
        while true # rubocop:disable Style/InfiniteLoop
          next unless (report = run.advance(answer))

          slot, value = report
          return value unless slot

          answer = perform(@effects[slot], value)
        end
      ensure
        run&.free
      end

      def perform(effect, argument)
        @repeatable = false
        argument.nil? ? effect.perform : effect.perform(argument)
      end

      def make_room
        collect_runs if live_runs >= MOST_RUNS
        return if live_runs < MOST_RUNS

        raise Error.new("#{live_runs} MiniEff programs are running or suspended; resume or discard continuations",
                        kind: :limit)
      end

      # How many the collector freed. It runs at most once for an evaluation.
      def collect_runs
        before = live_runs
        return 0 if before.zero? || @collected

        @collected = true
        GC.start
        before - live_runs
      end

      def live_runs = Native::MiniEff.live_runs

      def checked_engine(engine, effects)
        unless ENGINES.include?(engine)
          raise UsageError, "engine: must be :native, :reference or :machine, not #{Faults.describe(engine)}"
        end
        return engine.name unless engine == :machine && effects.any?

        raise UsageError, "engine: :machine runs only programs that handle all their operations, " \
                          "so it takes no effects:; use :native or :reference"
      end

      def checked_name(name)
        return name.to_s if (name in String | Symbol) && name.to_s.ascii_only? && name.match?(OPERATION_NAME)

        raise UsageError, "a key of effects: must name an operation, as \"Ask\" does, not #{Faults.describe(name)}"
      end
    end
    private_constant :Evaluation
  end
end
