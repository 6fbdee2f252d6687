# frozen_string_literal: true

# Both sides run this file. On Ruffian's, the layer is loaded first, and this `require` does nothing.
require "dry/effects"

# Reads, writes, resolves and stops early.
class Application
  include Dry::Effects.Reader(:user)
  include Dry::Effects.State(:counter)
  include Dry::Effects.Resolve(:repo)
  include Dry::Effects.Interrupt(:halt)
  include Dry::Effects::Handler.Reader(:user)
  include Dry::Effects::Handler.State(:counter)
  include Dry::Effects::Handler.Resolve
  include Dry::Effects::Handler.Interrupt(:halt, as: :with_halt)
end

require_relative "reading_and_halting"

app = Application.new
container = { repo: :users }.freeze
written = app.with_counter(0) { app.provide(container) { app.counter = app.repo } }
raise "the libraries differ" unless written == %i[users users]

Workloads.define("write") { ->(count) { app.with_counter(0) { app.counter = count while (count -= 1) >= 0 } } }
Workloads.define("enter state") { ->(count) { app.with_counter(0) { nil } while (count -= 1) >= 0 } }
Workloads.define("resolve") { ->(count) { app.provide(container) { app.repo while (count -= 1) >= 0 } } }
Workloads.define("provide") { ->(count) { app.provide(container) { nil } while (count -= 1) >= 0 } }
Workloads.define("enter nested") do
  ->(count) { app.with_user(:bob) { app.with_user(:ada) { nil } while (count -= 1) >= 0 } }
end
