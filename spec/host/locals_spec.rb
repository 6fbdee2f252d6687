# frozen_string_literal: true

RSpec.describe "Fiber-locals" do
  include_context "with effects"

  stores = { "Thread.current[]" => Thread.method(:current) }
  stores["Fiber[]"] = -> { Fiber } if Fiber.respond_to?(:[])

  it "are current for a clause's arithmetic if that has been refined", :slow do
    expect(ruby_output(<<~RUBY)).to eq "[1, 2, 3]\n"
      using(Module.new { refine(Integer) { def *(_other) = Thread.current[:rate] } })
      ask = Ruffian::Effect.new
      Ruffian.handler.on(ask) { |k, n| k[n * 1] || 0 }.run { p((1..3).map { |n| (Thread.current[:rate] = n) && ask.perform(0) }) }
    RUBY
  end

  stores.each do |name, store|
    describe name do
      define_method(:read) { store.call[:ruffian_local] }
      define_method(:write) { |value| store.call[:ruffian_local] = value }

      after { write(nil) }

      it "are one set for a scoped clause and its body", :fiberless, :gc do
        handler = Ruffian.handler.on(ask) do |k, value|
          log << read
          write(value)
          k[]
          log << read
          write(:last)
        end
        write(:first)
        handler.run { [2, nil].each { |value| ask.perform(value) || ((log << read) && write(:body)) } }
        expect(log << read).to eq [:first, 2, :body, nil, :body, :last, :last]
      end

      it "are one set when some clauses resume at once, and call nothing first", :fiberless, :gc do
        handler = Ruffian.handler.on(ask) { |k, n| k[n + 1] && (log << read) && write(n) }.around(failure) { |k| k[read].itself }
        handler.run { (1..3).each { |n| write(-n) && ask.perform(n) } && (log << failure.perform) && write(:body) && ask.perform(4) }
        expect(log << read).to eq [-3, :body, 4, 3, 2, 1]
      end

      it "outlast 300 clauses that resume at once" do
        write(:kept)
        expect([Ruffian.handler.on(ask) { |k| k[] || 0 }.run { 300.times { ask.perform } && read }, read]).to eq %i[kept kept]
      end

      it "are one set for whatever such a clause calls in fact", :fiberless do
        swap = -> { (log << read) && write(:clause) }
        nosy = Object.new
        { "+": 1, to_a: [], to_hash: {}, "===": true }.each { |call, value| nosy.define_singleton_method(call) { |*| swap.call && value } }
        checked = Ruffian::Effect.new(returns: nosy)
        cases = [[ask, proc { |k, n| k[n + 1] || 0 }], [ask, proc { |k| k[nosy + 1] || 0 }], [ask, proc { |k, n| k[*n] || 0 }],
                 [ask, proc { |k, n| k.call(**n) || 0 }], [checked, proc { |k| k[1] || 0 }]]
        seen = cases.map do |effect, clause|
          Ruffian.handler.on(effect, &clause).run { [1, 2].map { |n| write(n) && [effect.perform(nosy), log.last, read].drop(1) } }
        end
        expect(seen).to all eq [[1, :clause], [2, :clause]]
      end

      it "are the same for the 300th clause as for the first" do
        write(0)
        [resuming(:scoped, ask) { write(read + 1) }, resuming(:escaping, ask) { write(read + 1) }].each do |handler|
          handler.run { 300.times { ask.perform } }
        end
        expect(read).to eq 600
      end

      it "are the caller's for a scoped clause, when an escaping body performs", :fiberless do
        write(:caller)
        expect(resuming(:scoped, ask) { read }.run { in_a_body_fiber { write(:body) && [ask.perform, read] } }).to eq %i[caller body]
      end

      it "are the caller's for a scoped clause, when an enumerator performs", :fiberless do
        write(:caller)
        seen = resuming(:scoped, ask) { read.tap { write(:clause) } }.run { [Enumerator.new { _1 << ask.perform }.next, read] }
        expect(seen).to eq %i[caller clause]
      end

      it "go back to the caller from an escaping body only if it ends inside its run" do
        resuming(:escaping, ask) { nil }.run { write(:inside) && ask.perform }
        log << read
        suspending(ask).run { write(:later) && ask.perform }.call
        expect(log << read).to eq %i[inside inside]
      end

      it "never go back from an Async task" do
        write(:caller)
        tasks = Ruffian::Standard::Async
        expect([tasks.with { write(:main) && tasks.await(tasks.async { read.tap { write(:task) } }) }, read]).to eq %i[caller caller]
      end
    end
  end
end
