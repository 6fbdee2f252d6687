# frozen_string_literal: true

log = Ruffian::Effect.new
spec = Object.new.extend(Ruffian::RSpec::Matchers)

matchers = [
  spec.perform_effect(log).with(1).once.resuming_with(2), spec.an_effect(log).twice.resuming_with { |number| number },
  spec.an_effect(log).thrice.aborting, spec.an_effect(log).at_least(:once).time.at_most(2).times,
  spec.perform_effects(log, spec.an_effect(log).exactly(2))
]
queries = %i[description failure_message failure_message_when_negated supports_block_expectations?
             supports_value_expectations? expects_call_stack_jump?]
matchers.each do |matcher|
  %i[matches? does_not_match?].each { |test| matcher.public_send(test, proc { log.perform(1) }) }
  queries.each { |query| matcher.public_send(query) }
end
%i[and & or |].each { |joint| spec.an_effect(log) { |number| number }.public_send(joint, spec.an_effect(log)) }

group = RSpec::Core::ExampleGroup.describe("a group").extend(Ruffian::RSpec::GroupHelpers)
group.with_effect_handler(Ruffian.handler)
group.with_effect_handler { Ruffian.handler.answer(log) { nil } }
group.it("performs") { log.perform }
group.run || raise(group.examples.first.exception)
