# frozen_string_literal: true

failure = Ruffian.instance(name: :Failure, takes: [Integer], returns: String)
missing = Ruffian::Effect.new(failure, name: "Missing")
log = Ruffian::Effect.new

[failure, missing, log, Ruffian::Effect << log].each do |effect|
  %i[name to_s inspect id hash parent ancestors signature handled?].each { |query| effect.public_send(query) }
  %i[< <= > >= <=> == eql?].each { |comparison| effect.public_send(comparison, failure) }
end
[failure, Ruffian::Effect.new(returns: 1)].product(%i[takes returns to_s inspect]) do |effect, query|
  effect.signature.public_send(query)
end

handler = Ruffian.handler.on(failure) { |k, number| k[number.to_s] }.answer(log) { nil }.to { |value| [value] }
handler.run { missing.perform(1) && log.perform(1, key: 2) { 3 } }
handler.run { Ruffian.capture }.first.run { log.perform }
handler.inspect
handler.clauses.product(%i[effect kind reason source_location to_s inspect]) do |clause, query|
  clause.public_send(query)
end
Ruffian::Handler.new.rescue(log) { |effect, *| effect }.run { log.perform(1) }

uses = [proc { |k| k.call(1, 2) }, proc { |k| k.to_proc.call }, proc { |k| k.raise(KeyError, "no") }, :discard.to_proc]
uses.each do |use|
  k = Ruffian.handler.on(log) { |continuation| continuation }.run do
    log.perform
  rescue KeyError
    nil
  end
  ask = -> { %i[effect resumable? backtrace inspect].each { |query| k.public_send(query) } }
  [ask, -> { use.call(k) }, ask].each(&:call)
end

Ruffian.handler.rescue(log) { nil }.run do
  log.perform
rescue Ruffian::Unwind => e
  [e.backtrace, e.to_s]
end

begin
  log.perform(1)
rescue Ruffian::UnhandledEffectError => e
  [e, Ruffian::UnhandledEffectError.new].each(&:effect).each(&:arguments)
end
