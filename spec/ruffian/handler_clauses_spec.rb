# frozen_string_literal: true

RSpec.describe Ruffian::Handler do
  include_context "with effects"

  { on: proc { |k| k[k.effect] }, around: proc { |k| k[k.effect] }, suspend: proc { |k| k[k.effect] },
    rescue: proc { |effect| effect }, answer: proc { |effect| effect }, serve: proc { |effect| effect } }
    .each do |method, clause|
    describe "##{method}" do
      let(:handler) { described_class.new }

      it "takes several effects, each with its descendants" do
        expect(handler.public_send(method, ask, arithmetic, ask, &clause)).to be handler
        expect([ask, zero_division].map { |effect| handler.run { effect.perform(effect) } }).to eq [ask, zero_division]
        expect([handler.clauses.map(&:effect), handler.run { failure.handled? }]).to eq [[ask, arithmetic], false]
      end

      it "takes a thousand" do
        effects = Array.new(1000) { Ruffian::Effect.new }
        expect(handler.public_send(method, *effects, &clause).run { effects.last.perform(effects.last) }).to be effects.last
      end

      it "lets a later clause replace it for one of them" do
        handler.public_send(method, ask, failure, &clause).answer(ask) { :later }
        expect([ask, failure].map { |effect| handler.run { effect.perform(effect) } }).to eq [:later, failure]
      end

      it "adds nothing if any argument is wrong" do
        [[ask, KeyError], [ask, nil], [[ask, failure]]].each do |effects|
          expect { handler.public_send(method, *effects, &clause) }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect/)
        end
        expect { handler.public_send(method, &clause) }.to raise_error(ArgumentError)
        expect { handler.public_send(method, ask, failure) }.to raise_error(Ruffian::UsageError, "#{method} needs a block")
        expect { handler.freeze.public_send(method, ask, &clause) }.to raise_error(FrozenError)
        expect(handler.clauses).to be_empty
      end
    end
  end

  describe "#merge" do
    let(:general) { described_class.new.answer(failure) { :general }.answer(ask) { :general } }
    let(:special) { described_class.new.answer(arithmetic) { :special }.answer(ask) { :special } }

    def answers(handler) = handler.run { [failure, zero_division, ask].map(&:perform) }

    it "lets the most specific clause win, and the other handler win a tie", :gc do
      expect(answers(general.merge(special))).to eq %i[general special special]
      expect(answers(special.merge(general))).to eq %i[general special general]
    end

    it "changes neither, and is independent of both" do
      merged = general.freeze.merge(special)
      special.answer(failure) { :changed }
      expect(answers(merged)).to eq %i[general special special]
      merged.answer(ask) { :merged }
      expect([answers(general), answers(special)]).to eq [%i[general general general], %i[changed special special]]
    end

    it "takes the other's to, or else its own" do
      first, second = %i[first second].map { |name| described_class.new.to { [name, _1] } }
      expect([first.merge(second), first.merge(general), general.merge(first)].map { |handler| handler.run { 1 } })
        .to eq [[:second, 1], [:first, 1], [:first, 1]]
    end

    it "keeps each clause's kind, and drops the fiber of one that lost" do
      merged = suspending(ask).merge(resuming(:scoped, failure) { 1 })
      expect([merged.clauses.map(&:kind), merged.run { failure.perform + ask.perform }[2]]).to eq [%i[escaping scoped], 3]
      expect(merged.merge(general).clauses.map(&:kind)).to eq %i[in_place in_place]
    end

    it "makes one handler, whose clauses do not see each other" do
      merged = described_class.new.answer(failure) { ask.handled? }.merge(special)
      expect(merged.run { failure.perform }).to be false
    end

    it "takes itself, an empty handler, or one that is running" do
      merged = [general.merge(general), described_class.new.merge(general), general.run { general.merge(described_class.new) }]
      expect(merged.map { answers(_1) }).to all eq %i[general general general]
    end

    it "refuses anything but a handler" do
      [nil, { ask => 1 }, Ruffian.capture, BasicObject.new].each do |other|
        expect { general.merge(other) }.to raise_error(Ruffian::UsageError, /expected a Ruffian::Handler/)
      end
    end
  end
end
