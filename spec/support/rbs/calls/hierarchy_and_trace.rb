# frozen_string_literal: true

require "stringio"

log, failure = Ruffian.define_effects(Module.new, :Log, Failure: ["Closed", { Payment: :Declined, Stock: nil }])
Ruffian.define_effects(Module.new, :Refused, parent: failure)
Ruffian.define_effects(Module.new, :Show, takes: [Integer], returns: String)
%i[children descendants tree].each { |query| failure.public_send(query) }

trace = Ruffian::Trace.new(limit: 50)
begin
  trace.record do
    Ruffian.raising(failure, as: Class.new(Ruffian::EffectError)).run do
      Ruffian.handler.answer(log) { 1 }.run { log.perform }
      Ruffian.handler.run { Ruffian.rescuing(KeyError => failure.children.first) { raise KeyError } }
    end
  end
rescue Ruffian::EffectError => e
  [e, Ruffian::EffectError.new("bare")].each(&:effect).each(&:arguments)
end

[trace, Ruffian.trace { 1 }, Ruffian.trace(limit: 1, to: StringIO.new) { 1 }].each do |account|
  %i[limit dropped value events each to_s inspect].each { |query| account.public_send(query) }
end
trace.each do |event|
  [*event.to_h.keys, :to_s, :inspect].each { |query| event.public_send(query) }
  event in { kind: :perform }
  [*event.handler, *event.passed].product(%i[effects source_location to_s inspect]) do |handler, query|
    handler.public_send(query)
  end
end
