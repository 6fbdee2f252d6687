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
      # The program's value, from the native engine. An operation that the program leaves unhandled
      # is performed as the Ruby effect that `effects` gives it, or else its nearest ancestor.
      def eval(source, effects: {}, file: nil, order: :left_to_right, max_steps: nil)
        Evaluation.new(Script.new(source, file:, order:, max_steps:), effects).value
      end

      # A lazy enumerator of the program, and of what it is after each reduction.
      def steps(source, skip_calls: false, file: nil, order: :left_to_right, max_steps: nil)
        script = Script.new(source, file:, order:, max_steps:)
        Enumerator.new do |steps|
          stepper = Native::MiniEff::Stepper.new(script.to_a, skip_calls)
          while (report = stepper.advance)
            steps << Step.send(:new, *report.flatten)
          end
        ensure
          stepper&.free
        end.lazy
      end

      # The program's type, as a String. It raises unless the program handles all its own effects.
      def check(source, file: nil, order: :left_to_right)
        Native::MiniEff.check(Script.new(source, file:, order:).to_a)
      end
    end
  end
end
