# frozen_string_literal: true

require "rspec/expectations"
require_relative "../ruffian"
require_relative "rspec/perform_effect"
require_relative "rspec/perform_effects"
require_relative "rspec/group_helpers"

module Ruffian
  # Support for RSpec. Requiring this file adds it to every example group.
  module RSpec
    # The matchers, for `expect { ... }`.
    module Matchers
      # Passes if the block performs the effect or a descendant, and does not handle it itself.
      # A block given here is called with the arguments of each perform that counts.
      def perform_effect(effect, &) = PerformEffect.new(effect, &)
      alias an_effect perform_effect

      # Passes if the block's performs of these effects are just these, in this order. A step is an
      # effect, or `an_effect(...)` with its arguments, exact count and answer.
      def perform_effects(*steps, &) = PerformEffects.new(steps, &)
    end
  end
end

# rspec-expectations can be used without rspec-core; then include `Matchers` by hand.
if RSpec.respond_to?(:configure)
  RSpec.configure do |config|
    config.include Ruffian::RSpec::Matchers
    config.extend Ruffian::RSpec::GroupHelpers
  end
end
