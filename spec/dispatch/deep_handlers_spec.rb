# frozen_string_literal: true

RSpec.describe "Deep handlers" do
  include_context "with effects"

  ClauseKinds::KINDS.each do |kind|
    context "with #{kind} clauses" do
      it "reinstalls the handler on resuming", :gc do
        expect(resuming(kind, ask) { |n| n * 2 }.run { ask.perform(ask.perform(1) + 1) }).to eq(6)
      end

      it "runs a clause outside its own handler" do
        inner = resuming(kind, ask) { "inner #{ask.perform}" }
        expect(resuming(kind, ask) { "outer" }.run { inner.run { ask.perform } }).to eq("inner outer")
      end

      ClauseKinds::KINDS.each do |between|
        it "runs a clause outside the #{between} handlers between it and the perform" do
          result = resuming(between, failure) { :outside }.run do
            resuming(kind, ask) { failure.perform }.run do
              resuming(between, failure) { :between }.run { [ask.perform, failure.perform] }
            end
          end
          expect(result).to eq(%i[outside between])
        end
      end

      it "runs the value clause once, outside the handler" do
        inner = resuming(kind, ask) { 1 }.to { |value| [value, ask.perform] }
        expect(Ruffian.handler.answer(ask) { :outer }.run { inner.run { ask.perform + ask.perform } }).to eq([2, :outer])
      end

      it "can be run again, and inside itself" do
        handler = resuming(kind, ask) { |n| n + 1 }.to { |value| [value] }
        expect(Array.new(2) { handler.run { ask.perform(handler.run { ask.perform(0) }.first) } }).to all(eq([2]))
      end

      it "can be run inside its own clause" do
        handler = resuming(kind, ask) { |n| n.zero? ? 0 : handler.run { ask.perform(n - 1) + 1 } }
        expect(handler.run { ask.perform(5) }).to eq(5)
      end

      it "is gone after the run, however it ends" do
        handler = resuming(kind, ask) { 1 }
        handler.run { ask.perform }
        expect { handler.run { ask.perform && raise("no") } }.to raise_error("no")
        catch(:out) { handler.run { ask.perform && throw(:out) } }
        expect(ask).not_to be_handled
      end
    end
  end

  it "gives a scoped clause the result of the rest of the run" do
    handler = Ruffian.handler.on(ask) { |k, n| [n, *k[]] }.to { |value| [value] }
    expect(handler.run { ask.perform(1) || ask.perform(2) || :end }).to eq([1, 2, :end])
  end

  it "gives a scoped clause the value of a later abort" do
    handler = Ruffian.handler.on(ask) { |k| "(#{k[]})" }.on(failure) { "failed" }
    expect(handler.run { ask.perform || failure.perform }).to eq("(failed)")
  end

  describe "arguments" do
    { in_place: proc { |k, *items, **keys, &block| k[[items, keys, block&.call]] },
      scoped: proc { |k, *items, **keys, &block| k[[items, keys, block&.call]].itself } }.each do |kind, clause|
      context "with a #{kind} clause" do
        let(:handler) { Ruffian.handler.on(ask, &clause) }

        it "passes positional arguments, keywords and a block", :gc do
          expect(handler.run { ask.perform(1, 2, key: 3) { 4 } }).to eq([[1, 2], { key: 3 }, 4])
        end

        it "keeps a Hash and an Array positional" do
          expect(handler.run { [ask.perform({ key: 3 }), ask.perform([1, 2])] })
            .to eq([[[{ key: 3 }], {}, nil], [[[1, 2]], {}, nil]])
        end

        it "passes any number", :gc do
          [*0..6, 500].each do |count|
            expect(handler.run { ask.perform(*1..count, key: 0) }).to eq([[*1..count], { key: 0 }, nil])
          end
        end
      end
    end

    it "passes them to `answer` and `rescue` too" do
      handler = Ruffian.handler.answer(ask) { |a, b:, &c| [a, b, c.call] }.rescue(failure) { |*all, b:| [*all, b] }
      expect(handler.run { zero_division.perform(*ask.perform(1, b: 2) { 3 }, 4, b: 5) }).to eq([zero_division, *1..5])
    end

    it "resumes with nil, a value or an Array" do
      [proc { |k, values| k[*values] }, proc { |k, values| k.call(*values).itself }].each do |clause|
        results = Ruffian.handler.on(ask, &clause).run { [[], [1], [1, 2], [[1]]].map { |values| ask.perform(values) } }
        expect(results).to eq([nil, 1, [1, 2], [1]])
      end
    end

    it "gives a clause the block of a later perform, though the first had none" do
      asker = Object.new.tap { |object| object.define_singleton_method(:ask) { |k, &block| k[!block.nil?] } }
      def asker.inquire(k) = k[block_given?]
      clauses = [proc { |k, &block| k[!block.nil?] }, asker.method(:ask), asker.method(:inquire), proc { |k| k[:unseen] }]
      results = clauses.map { |clause| Ruffian.handler.on(ask, &clause).run { [ask.perform, ask.perform { nil }, ask.perform] } }
      expect(results).to eq ([[false, true, false]] * 3) << ([:unseen] * 3)
    end

    it "gives the value clause an Array whole" do
      expect(Ruffian.handler.to { |value| value }.run { [1, 2] }).to eq([1, 2])
    end
  end
end
