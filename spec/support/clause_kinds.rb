# frozen_string_literal: true

# Handlers that mean the same but run differently, so that one example can hold for every kind.
module ClauseKinds
  KINDS = %i[answer in_place scoped escaping].freeze

  # A handler that resumes with what `reply` makes of the perform's arguments.
  def resuming(kind, effect, &reply)
    case kind
    when :answer then Ruffian.handler.answer(effect, &reply)
    when :in_place then Ruffian.handler.on(effect) { |k, *arguments| k[reply.call(*arguments)] }
    when :scoped then Ruffian.handler.on(effect) { |k, *arguments| k[reply.call(*arguments)].itself }
    when :escaping then Ruffian.handler.on(effect) { |k, *arguments| k.itself[reply.call(*arguments)] }
    end
  end

  # A handler that gives up the body for the block's value.
  def aborting(kind, effect, &result)
    case kind
    when :rescue then Ruffian.handler.rescue(effect) { |_, *arguments| result.call(*arguments) }
    when :in_place then Ruffian.handler.on(effect) { |_k, *arguments| result.call(*arguments) }
    when :scoped then Ruffian.handler.on(effect) { |k, *arguments| k.resumable? ? result.call(*arguments) : k[].itself }
    when :discard then Ruffian.handler.on(effect) { |k, *arguments| k.itself.discard || result.call(*arguments) }
    end
  end

  # A handler whose `run` returns the continuation of the first perform.
  def suspending(effect) = Ruffian.handler.on(effect) { |k| k }

  # Runs the block in the fiber of a handler that takes none of its effects.
  def in_a_body_fiber(&) = suspending(Ruffian::Effect.new(name: "Bystander")).run(&)
end

RSpec.configure { |config| config.include ClauseKinds }

RSpec.shared_context "with effects" do
  let(:failure) { Ruffian::Effect.new(name: "Failure") }
  let(:arithmetic) { Ruffian::Effect.new(failure, name: "Arithmetic") }
  let(:zero_division) { Ruffian::Effect.new(arithmetic, name: "ZeroDivision") }
  let(:ask) { Ruffian::Effect.new(name: "Ask") }
  let(:log) { [] }
end
