# frozen_string_literal: true

require_relative "../trial"
require_relative "random_body"

# SEED picks other programs, and BODIES says how many.
RSpec.describe "A random body" do
  tick = RandomBody::Run::TICK
  yielding = Object.new
  # A clause that yields may have to stay on its caller's fiber, and its body then has one of its own.
  def yielding.handler(tick) = Ruffian.handler.on(tick) { |k| k[yield].itself }

  handlers = {
    answer: ->(answer) { Ruffian.handler.answer(tick, &answer) },
    in_place: ->(answer) { Ruffian.handler.on(tick) { |k, *manner| k[answer.call(*manner)] } },
    scoped: ->(answer) { Ruffian.handler.on(tick) { |k, *manner| k[answer.call(*manner)].itself } },
    around: ->(answer) { Ruffian.handler.around(tick) { |k, *manner| k.itself[answer.call(*manner)] } },
    yielding: ->(answer) { yielding.handler(tick, &answer) },
    escaping: ->(answer) { Ruffian.handler.on(tick) { |k| k.itself[answer.call] } }
  }
  runners = handlers.transform_values { |handler| ->(answer, &body) { handler.call(answer).run(&body) } }
  runners[:parked] = lambda do |answer, &body|
    result = Ruffian.handler.on(tick) { |k| k }.run(&body)
    result = result.call(answer.call) while result.is_a?(Ruffian::Continuation)
    result
  end

  count = Integer(ENV.fetch("BODIES", 300))
  seeds = (Integer(ENV.fetch("SEED", 1)) * count).then { |first| first...(first + count) }

  runners.each do |kind, runner|
    it "does under a clause that is #{kind} what it does in a plain block" do
      own_fiber = %i[yielding escaping parked].include?(kind)
      clause_reads = kind == :parked ? [] : [:rows, :lock, *(:local unless own_fiber)]
      seeds.each do |seed|
        # A body that ends after its `run` keeps its fiber-locals to itself.
        source = RandomBody.new(seed, own_fiber:, nested: kind != :parked).source
        plain, handled = [nil, runner].map { RandomBody::Run.new(_1, clause_reads:).outcome(source) }
        [plain, handled].each { _1.delete(:locals) } if kind == :parked
        expect(handled).to eq(plain), "seed #{seed}: #{source}\n  plain:   #{plain}\n  handled: #{handled}"
      end
    end
  end
end
