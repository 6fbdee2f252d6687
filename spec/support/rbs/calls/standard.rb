# frozen_string_literal: true

std = Ruffian::Standard

# Each module has its operations three times over: itself, as a named module, and on an `Instance`.
each_form = lambda do |mod, &use|
  mod::Instance.new.inspect
  [mod, mod.named(:sample), mod::Instance.new(:sample)].each do |operations|
    effects = operations.eff
    effects.members.each { |member| effects.public_send(member) } if effects.is_a?(Struct)
    use.call(operations)
  end
end

each_form.call(std::Reader) { |reader| [reader.get { 0 }, reader.with(1) { reader.get }] }
std::Reader.named(:locale, default: :en).get

each_form.call(std::State) do |state|
  state.with { state.put(1) }
  state.with_init(1) { [state.modify(&:succ), state.get] }
end

each_form.call(std::Cache) { |cache| cache.with({}) { cache.with { cache.fetch(:key) { Time.now } } } }

each_form.call(std::CurrentTime) { |clock| [clock.with { clock.get }, clock.with(Time.at(0)) { clock.get }] }

each_form.call(std::Random) { |random| random.with(7) { [random.rand, random.rand(1..6), random.generator] } }

each_form.call(std::Deadline) { |limit| limit.with(60) { [limit.remaining, limit.expired?, limit.check!] } }

each_form.call(std::MeasureTime) { |watch| watch.with { watch.measure(:start) } }

each_form.call(std::Interrupt) { |interrupt| [interrupt.with { interrupt.call(1) }, interrupt.with { 2 }] }

each_form.call(std::Defer) { |defer| defer.with { defer.register { 1 } } }

each_form.call(std::Retry) do |attempts|
  attempts.with(2) { |attempt| attempt > 1 || attempts.again }
  attempts.with(1) { attempts.again(:busy) }
rescue std::Retry::ExhaustedError => e
  [e.attempts, e.reason]
end

each_form.call(std::Parallel) do |parallel|
  parallel.map(1..2, threads: 2) { |number| number * 2 }
  parallel.with do
    parallel.later { 1 }
    parallel.start { 2 }.then { |task| [task.value, task.done?, task.inspect] }
  end
end

each_form.call(std::Lock) do |lock|
  table = std::Lock::Table.new
  lock.with(table) { lock.synchronize(:key) { [lock.attempt(:key, &:!), lock.locked?(:key), table.owned?(:key)] } }
  table.inspect
end

each_form.call(std::Async) do |async|
  async.with do
    promise = async.async { async.yield }
    [promise.done?, promise.inspect, async.await(promise), async.async(-> { 1 })]
  end
end

each_form.call(std::Generator) { |generator| generator.with { generator.yield(1) }.to_a }

each_form.call(std::Choice) do |choice|
  choice.with { choice.flip ? choice.guard(choice.choose(1..2).even?) : choice.backtrack }.to_a
end

std::DelimCtrl.eff
std::DelimCtrl.reset { std::DelimCtrl.shift { |k| k.call(1) } }
std::Call1cc.context { std::Call1cc.run { |k| k.call(1) } }
