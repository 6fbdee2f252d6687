# frozen_string_literal: true

# Ruffian's side of the comparison with dry-effects: plain methods, and a handler built for each call.
require "ruffian"

# Reads a value, and stops early.
class Everyday
  CurrentUser = Ruffian::Effect.new
  Halt = Ruffian::Effect.new

  def user = CurrentUser.perform

  def with_user(user, &) = Ruffian.handler.answer(CurrentUser) { user }.run(&)

  def halt(value) = Halt.perform(value)

  def catch_halt(&) = Ruffian.handler.rescue(Halt) { |_, value| [true, value] }.to { |value| [false, value] }.run(&)
end

require_relative "everyday_uses"
