# frozen_string_literal: true

module Ruffian
  module Standard
    module Parallel
      # What a task takes from the thread that starts it: the handlers, unless a framework knows of more.
      module Surroundings
        # For a thread that enters its surroundings itself.
        module None
          def self.run = yield
        end

        @framework = nil

        class << self
          # It has this module's `capture` and `wait`, and is asked in the main Ractor only.
          attr_writer :framework

          # An object whose `run` runs a block in them.
          def capture = framework&.capture || Ruffian.capture

          # Runs a block that waits for tasks.
          def wait(&) = framework ? framework.wait(&) : yield

          private

          def framework = (@framework if Ractor.current == Ractor.main)
        end
      end
      private_constant :Surroundings
    end
  end
end
