# frozen_string_literal: true

# Ruffian's side of the comparison with dry-effects: bare effects, then the standard modules.
require "ruffian"

User = Ruffian::Effect.new
Halt = Ruffian::Effect.new
as_ada = Ruffian.handler.answer(User) { :ada }
halting = Ruffian.handler.rescue(Halt) { |_, value| [true, value] }.to { |value| [false, value] }

Workloads.define("bare read") { ->(count) { as_ada.run { User.perform while (count -= 1) >= 0 } } }
Workloads.define("bare enter") { ->(count) { as_ada.run { nil } while (count -= 1) >= 0 } }
Workloads.define("bare interrupt") { ->(count) { halting.run { Halt.perform(1) } while (count -= 1) >= 0 } }

# Reads a value, and stops early.
class Application
  include Ruffian::Standard::Reader.named(:user)
  include Ruffian::Standard::Interrupt.named(:halt)
end

require_relative "reading_and_halting"
