# frozen_string_literal: true

RSpec.describe "hierarchies of effects" do
  before { stub_const("Shop", Module.new) }

  describe "Ruffian.define_effects" do
    it "defines named constants from Symbols, Strings, Arrays and Hashes, and returns the tops" do
      tops = Ruffian.define_effects(Shop, :Log, Failure: [:Closed, { Payment: %w[Declined Expired], Stock: nil }])

      expect(tops).to eq [Shop::Log, Shop::Failure]
      expect(Shop.constants).to match_array %i[Log Failure Closed Payment Declined Expired Stock]
      expect(Shop::Declined.ancestors.map(&:name)).to eq %w[Shop::Declined Shop::Payment Shop::Failure]
      expect(Ractor.shareable?(Shop::Declined)).to be true
    end

    it "makes effects that an ancestor's clause takes", :gc do
      Ruffian.define_effects(Shop, Failure: { Payment: :Declined })
      expect(Ruffian.handler.on(Shop::Failure) { |k| k[k.effect] }.run { Shop::Declined.perform }).to be Shop::Declined
    end

    it "grafts onto a parent, and gives a signature to the whole tree" do
      Ruffian.define_effects(Shop, Failure: :Closed, takes: [String], returns: Integer)
      Ruffian.define_effects(Shop, Payment: :Declined, parent: Shop::Failure)

      expect(Shop::Declined).to be < Shop::Failure
      expect(Shop::Declined.signature).to have_attributes(takes: [String], returns: Integer)
    end

    it "names effects plainly in an anonymous module" do
      expect(Ruffian.define_effects(Module.new, :Log).map(&:name)).to eq ["Log"]
    end

    it "names effects plainly at the top level", :slow do
      expect(ruby_output("Ruffian.define_effects(Object, A: :B); print B.name")).to eq "B"
    end

    it "may shadow a constant of Object" do
      expect(Ruffian.define_effects(Shop, :Interrupt)).to eq [Shop::Interrupt]
    end

    {
      { Failure: %i[Closed closed] } => /:closed cannot name an effect's constant/,
      { Failure: [1] } => /1 cannot name/,
      { Failure: { takes: [String] } } => /:takes cannot name.*at the top of the tree/,
      { Failure: :Closed, Other: :Closed } => /Shop::Closed would be defined twice/,
      { Failure: [], parent: :Other } => /expected a Ruffian::Effect/,
      { Failure: [], takes: String } => /takes: must be an Array/,
      {} => /no effects/
    }.each do |tree, message|
      it "refuses #{tree}, and defines nothing" do
        expect { Ruffian.define_effects(Shop, **tree) }.to raise_error(Ruffian::UsageError, message)
        expect(Shop.constants).to be_empty
      end
    end

    it "leaves an existing constant alone" do
      Shop.const_set(:Closed, 1)
      expect { Ruffian.define_effects(Shop, Failure: :Closed) }.to raise_error(Ruffian::UsageError, /defined twice/)
      expect(Shop.constants).to eq [:Closed]
    end

    it "says what to pass at the top level" do
      expect { Ruffian.define_effects(TOPLEVEL_BINDING.receiver, :Log) }
        .to raise_error(Ruffian::UsageError, /not main; .* Object at the top level/)
    end
  end

  describe "looking down a tree" do
    before { Ruffian.define_effects(Shop, Failure: { Stock: :SoldOut, Payment: %i[Expired Declined] }) }

    it "draws it, with the effects that Effect.new added" do
      stub_const("Shop::Stolen", Ruffian::Effect.new(Shop::Declined))

      expect(Shop::Failure.tree).to eq <<~TREE.chomp
        Shop::Failure
        ├── Shop::Payment
        │   ├── Shop::Declined
        │   │   └── Shop::Stolen
        │   └── Shop::Expired
        └── Shop::Stock
            └── Shop::SoldOut
      TREE
    end

    it "lists children and descendants" do
      expect(Shop::Failure.children).to eq [Shop::Payment, Shop::Stock]
      expect(Shop::Failure.descendants).to eq [Shop::Payment, Shop::Declined, Shop::Expired, Shop::Stock, Shop::SoldOut]
      expect(Shop::SoldOut).to have_attributes(children: [], descendants: [], tree: "Shop::SoldOut")
    end

    it "counts a copy once, and passes over uninitialized effects" do
      kept = [Shop::Stock.dup, Shop::SoldOut.dup, Ruffian::Effect.allocate]
      expect(kept.first.children).to match [be(Shop::SoldOut)]
    end

    it "walks a deep tree on a fiber's small stack" do
      chain = (1..2000).each_with_object([Shop::SoldOut]) { |_, all| all << Ruffian::Effect.new(all.last, name: "E") }
      expect(Fiber.new { Shop::SoldOut.descendants }.resume).to eq chain.drop(1)
    end

    it "lets children be collected, even after it has drawn them" do
      Thread.new do
        kept = Array.new(200) { Ruffian::Effect.new(Shop::SoldOut, name: "Passing") }
        expect(Shop::SoldOut.tree.lines.size).to eq kept.size + 1
      end.join
      GC.start

      expect(Shop::SoldOut.children.size).to be < 20
    end
  end
end
