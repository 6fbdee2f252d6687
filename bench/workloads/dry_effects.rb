# frozen_string_literal: true

require "dry/effects"

# Reads a value, and stops early.
class Application
  include Dry::Effects.Reader(:user)
  include Dry::Effects::Handler.Reader(:user)
  include Dry::Effects.Interrupt(:halt)
  include Dry::Effects::Handler.Interrupt(:halt, as: :with_halt)
end

require_relative "reading_and_halting"

# dry-effects has no lower level to compare with Ruffian's bare effects.
%w[read enter interrupt].each { |name| Workloads.define("bare #{name}", &Workloads::ALL.fetch(name)) }
