# frozen_string_literal: true

require_relative "../ruffian"
require_relative "calculus/error"
require_relative "calculus/evaluation"
require_relative "calculus/script"
require_relative "calculus/step"

module Ruffian
  # Runs, steps through and checks programs in MiniEff, the small language that specifies Ruffian.
  module Calculus
    class << self
      # The program's value. An operation that the program leaves unhandled is performed as the
      # Ruby effect that `effects` gives it, or else its nearest ancestor.
      def eval(source, engine: :native, effects: {}, file: nil, order: :left_to_right, max_steps: nil) # rubocop:disable Metrics/ParameterLists
        Evaluation.new(Script.new(source, file:, order:, max_steps:), engine, effects).value
      end

      # Yields the program, and what it is after each reduction. With no block, a lazy enumerator.
      def steps(source, skip_calls: false, file: nil, order: :left_to_right, max_steps: nil, &block)
        script = Script.new(source, file:, order:, max_steps:)
        return each_step(script, skip_calls, &block) if block

        Enumerator.new { |steps| each_step(script, skip_calls) { |step| steps << step } }.lazy
      end

      # The program's type, as a String. It raises unless the program handles all its own effects.
      def check(source, file: nil, order: :left_to_right)
        Native::MiniEff.check(Script.new(source, file:, order:).to_a)
      end

      private

      def each_step(script, skip_calls)
        stepper = Native::MiniEff::Stepper.new(script.to_a, skip_calls)
        while (report = stepper.advance)
          yield Step.send(:new, *report.flatten)
        end
      ensure
        stepper&.free
      end
    end
  end
end
