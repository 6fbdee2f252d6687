# frozen_string_literal: true

require "tempfile"

RSpec.describe Ruffian::Effect do
  include_context "with effects"

  it "has a parent and ancestors", :gc do
    child = described_class << arithmetic
    expect([child.parent, failure.parent]).to eq([arithmetic, nil])
    expect(child.ancestors).to eq([child, arithmetic, failure])
    expect(Ruffian.instance).to be_an_instance_of(described_class)
  end

  it "compares as classes do" do
    pairs = [[zero_division, failure], [failure, failure], [failure, zero_division], [failure, ask]]
    results = %i[< <= > >= <=>].map { |operator| pairs.map { |left, right| left.public_send(operator, right) } }
    expect(results).to eq([[true, false, false, nil], [true, true, false, nil], [false, false, true, nil],
                           [false, true, true, nil], [-1, 0, 1, nil]])
  end

  it "takes its descendants in case, in and grep, as a rescue takes subclasses" do
    sorted = [zero_division, arithmetic.dup, failure, ask, BasicObject.new].map do |value|
      case value
      when arithmetic then :arithmetic
      when failure then :failure
      end
    end
    expect(sorted).to eq([:arithmetic, :arithmetic, :failure, nil, nil])
    expect([failure, zero_division, ask].grep(arithmetic)).to eq([zero_division])
    expect((zero_division in ^(failure))).to be(true)
  end

  it "has Ruff's id, whose classes follow the tree", :gc do
    expect(zero_division.id).to be(zero_division.freeze.id).and be_a(failure.id.class)
    expect(zero_division.id.class.superclass).to be(arithmetic.id.class)
    expect(ask.id).not_to be_a(failure.id.class)
  end

  it "can be 100,000 deep", :slow do
    leaf = 100_000.times.inject(failure) { |parent, _| described_class.new(parent) }
    expect([leaf < failure, leaf.ancestors.size]).to eq([true, 100_001])
    expect(Ruffian.handler.answer(failure) { 1 }.run { leaf.perform }).to eq(1)
  end

  describe "#name" do
    it "is the one given" do
      expect(described_class.new(name: :Given).name).to eq("Given")
      expect(zero_division.inspect).to eq("#<Ruffian::Effect ZeroDivision < Arithmetic < Failure>")
    end

    it "is else the constant that holds it" do
      stub_const("Shop::OutOfStock", described_class.new)
      expect(Shop::OutOfStock.name).to eq("Shop::OutOfStock")
    end

    it "becomes the constant's once there is one", if: RUBY_VERSION < "3.2" do
      effect = described_class.new
      expect { stub_const("Late", effect) }.to change(effect, :name).from(/effect at/).to("Late")
    end

    it "is else where it was made" do
      [described_class.new, described_class << failure, Ruffian.instance].each do |effect|
        expect(effect.name).to eq("(effect at #{__FILE__}:#{__LINE__ - 1})")
      end
    end

    it "tells apart the places of code that one method evaluates" do
      loader = Object.new
      def loader.read(file, line) = instance_eval("[Ruffian::Effect.new, -> { Ruffian::Effect.new }]", file, line) # rubocop:disable Style/EvalWithLocation
      places = [[__FILE__, 1], ["a.rb", 1], ["b.rb", 1], ["b.rb", 2]]
      effects, makers = places.map { |place| loader.read(*place) }.transpose
      expect([effects, makers.map(&:call)].map { _1.map(&:name) }).to all eq(places.map { "(effect at #{_1.join(":")})" })
    end

    it "is looked for in the file that was being loaded, though a helper made the effect", :slow do
      expect(ruby_output(<<~RUBY)).to eq "true\n"
        require "tmpdir"
        def make = Ruffian::Effect.new
        Dir.mktmpdir do |folder|
          files = Array.new(50) { |n| File.join(File.realpath(folder), "\#{n}.rb").tap { File.write(_1, "$made = make") } }
          p files == files.map { |file| load(file) && (GC.start || $made.send(:origin).file) }
        end
      RUBY
    end

    it "is found among thousands of modules, wherever its file puts it", :slow do
      Tempfile.create(["effects", ".rb"]) do |file|
        file.write(<<~RUBY)
          module Big199
            class Deep
              module Hidden
                Secret = Ruffian::Effect.new
                private_constant :Secret
                $effects = [Secret]
              end
              private_constant :Hidden
              $effects << (Helped = make_effect) << const_set("dynamic".capitalize, Ruffian::Effect.new)
            end
          end
          $effects << (Big150::Part7::Far = Ruffian::Effect.new) << (Top = Ruffian::Effect.new)
        RUBY
        file.flush
        expect(ruby_output(<<~RUBY).split).to eq <<~NAMES.split
          200.times { |i| Object.const_set("Big\#{i}", Module.new { 30.times { const_set("Part\#{_1}", Class.new) } }) }
          def make_effect = Ruffian::Effect.new
          load #{file.path.dump}
          puts $effects, (Console = Ruffian::Effect.new)
        RUBY
          Big199::Deep::Hidden::Secret Big199::Deep::Helped Big199::Deep::Dynamic Big150::Part7::Far Top Console
        NAMES
      end
    end

    it "prefers the first constant to an alias, and loads and warns of nothing", :slow do
      result = ruby_process("-w", "-rruffian", "-e", <<~RUBY)
        autoload :Missing, "no/such/file"
        module Odd
          def self.name = raise
          def self.constants(*) = raise
          Original = Ruffian::Effect.new
          Old = BasicObject.new
          deprecate_constant :Old
        end
        A = Odd::Original
        print A.name
      RUBY
      expect(result).to have_attributes(out: "Odd::Original", err: "")
    end
  end

  describe "misuse" do
    it "names a wrong parent, name or operand" do
      [-> { described_class.new(KeyError) }, -> { described_class << nil }, -> { failure < 1 },
       -> { described_class.new(BasicObject.new) }].each do |attempt|
        expect(&attempt).to raise_error(Ruffian::UsageError, /expected a Ruffian::Effect, got/)
      end
      expect { described_class.new(name: 1) }.to raise_error(ArgumentError, /String or a Symbol/)
    end

    it "refuses every use of an effect that is only allocated" do
      blank = described_class.allocate
      [*%i[perform handled? parent name ancestors id dup].map { |method| blank.method(method) },
       -> { described_class.new(blank) }, -> { Ruffian.handler.on(blank) { 1 } }].each do |attempt|
        expect { attempt.call }.to raise_error(Ruffian::UsageError, /uninitialized/)
      end
      expect(blank.inspect).to include("uninitialized")
    end

    it "refuses to be initialized again" do
      expect { failure.send(:initialize, zero_division) }.to raise_error(Ruffian::UsageError, /already/)
      expect { failure.send(:initialize_copy, ask) }.to raise_error(Ruffian::UsageError, /already/)
    end
  end

  it "is the same effect when copied" do
    copy = arithmetic.dup
    expect([copy == arithmetic, { arithmetic => 1 }[copy], copy.id, copy.name]).to eq([true, 1, arithmetic.id, "Arithmetic"])
    expect(Ruffian.handler.answer(copy) { 1 }.run { zero_division.perform }).to eq(1)
  end

  it "can be subclassed, as for Ruff too" do
    plain = Class.new(described_class) { def call = perform(:called) }
    ruff_style = Class.new(described_class) { def initialize = super() && @ready = true }
    results = Ruffian.handler.answer(failure) { |*given| given }.run { [(plain << failure).call, (ruff_style << failure).perform] }
    expect(results).to eq([[:called], []])
  end
end
