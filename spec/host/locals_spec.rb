# frozen_string_literal: true

RSpec.describe "Fiber-locals" do
  include_context "with effects"

  stores = { "Thread.current[]" => Thread.method(:current) }
  stores["Fiber[]"] = -> { Fiber } if Fiber.respond_to?(:[])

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
