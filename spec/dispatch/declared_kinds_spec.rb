# frozen_string_literal: true

RSpec.describe "A clause's declared kind" do
  include_context "with effects"

  def guarded_perform
    ask.perform
  ensure
    log << :ensure
  end

  describe "around" do
    it "is scoped however it spells its use of k" do
      handler = Ruffian.handler.around(ask) { |k| [1].map(&k) }
      expect([handler.clauses.first.kind, handler.run { ask.perform + 1 }]).to eq [:scoped, [2]]
    end

    it "unwinds the body and uses up k when it ends without resuming" do
      k = Ruffian.handler.around(ask) { |kept| kept }.run { guarded_perform }
      expect([log, k.resumable?]).to eq [[:ensure], false]
      expect { k[] }.to raise_error(Ruffian::AlreadyResumedError)
    end

    it "takes a block with no bytecode" do
      expect(Ruffian.handler.around(ask, &:call).run { [ask.perform] }).to eq [nil]
    end

    it "refuses k on another library's fiber, and leaves it resumable", :fiberless do
      handler = Ruffian.handler.around(ask) do |k|
        expect { Fiber.new { k[1] }.resume }.to raise_error(Ruffian::UnreachableHandlerError, /suspend/)
        k[2]
      end
      expect(handler.run { ask.perform }).to eq 2
    end
  end

  describe "suspend" do
    it "is escaping even if it ignores k" do
      handler = Ruffian.handler.suspend(ask) { :dropped }
      expect([handler.clauses.first.kind, handler.run { guarded_perform }, log]).to eq [:escaping, :dropped, []]
    end
  end

  describe "Ruffian.strict" do
    around do |example|
      Ruffian.strict = true
      example.run
    ensure
      Ruffian.strict = false
    end

    it "refuses an `on` that would be escaping, with the reason and both remedies" do
      expect { Ruffian.handler.on(ask) { |k| k } }.to raise_error(Ruffian::UsageError, /stores, returns or passes k.*around.*suspend/)
    end

    it "allows every other clause, and Ruffian's own" do
      handler = Ruffian.handler.on(ask) { |k| k[1] + 1 }.suspend(failure) { |k| k }.around(arithmetic) { |k| k }
      expect([handler.run { ask.perform }, Ruffian::Standard::Async.with { 1 }, Ruffian::Standard::DelimCtrl.reset { 1 }]).to eq [2, 1, 1]
    end
  end

  describe "under ruby -w", :slow do
    def warnings(script) = ruby_process("-w", "-rruffian", "-e", "E = Ruffian::Effect.new\n#{script}\nGC.start").err.lines

    it "warns once of an `on` clause whose k is dropped" do
      expect(warnings("50.times { Ruffian.handler.on(E) { |k| k }.run { E.perform } }")).to match [/E: escaping.*-e:2.*around/]
    end

    it "is silent if k is used, or the clause is declared" do
      expect(warnings(<<~RUBY)).to be_empty
        50.times { Ruffian.handler.on(E) { |k| k }.run { E.perform }.call }
        50.times { Ruffian.handler.suspend(E) { |k| k }.run { E.perform } }
      RUBY
    end
  end
end
