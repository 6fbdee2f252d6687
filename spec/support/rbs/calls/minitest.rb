# frozen_string_literal: true

log = Ruffian::Effect.new
tests = Class.new(Minitest::Test).include(Ruffian::Minitest::Assertions).extend(Ruffian::Minitest::ClassHelpers)
tests.with_effect_handler(Ruffian.handler)
tests.with_effect_handler { Ruffian.handler.answer(log) { nil } }
tests.define_method(:test_calls) do
  assert_performs(log, "a message", with: [1], times: 1.., resuming_with: 2) { log.perform(1) }
  refute_performs(log, times: 2, aborting: true) { log.perform }
  with_effect_handler(Ruffian.handler) { log.perform }
end
tests.new(:test_calls).run.failure&.then { |failure| raise failure }
