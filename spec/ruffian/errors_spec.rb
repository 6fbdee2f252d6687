# frozen_string_literal: true

require "ruffian/standard"
require "ruffian/rspec"

RSpec.describe "an error that goes through Marshal" do
  before do
    stub_const("Shop", Module.new)
    Ruffian.define_effects(Shop, Failure: :Declined)
  end

  def raised
    yield
  rescue Exception => e # rubocop:disable Lint/RescueException
    e
  end

  def copy_of(error) = Marshal.load(Marshal.dump(error))

  def arguments_after(*arguments) = copy_of(raised { Shop::Declined.perform(*arguments) }).arguments

  def error_classes(namespace = Ruffian)
    inner = namespace.constants(false).map { |name| namespace.const_get(name) }.grep(Module)
    inner.select { |mod| mod.name.start_with?("#{namespace}::") }
         .flat_map { |mod| mod.is_a?(Class) && mod < Ruffian::Error ? mod : error_classes(mod) }
  end

  it "keeps its class, message and backtrace, whichever of Ruffian's it is" do
    expect(error_classes).to include(Ruffian::Standard::Retry::ExhaustedError, Ruffian::Calculus::Error)
    error_classes.each do |error_class|
      error = raised { raise error_class, "déjà vu" }
      error.instance_variable_set(:@context, -> {})
      expect(copy_of(error)).to be_an_instance_of(error_class)
        .and have_attributes(message: "déjà vu", backtrace: error.backtrace, cause: nil)
    end
  end

  it "keeps an effect that a constant holds, whatever its name", :gc do
    Shop.const_set(:Log, Ruffian::Effect.new(name: "the log"))
    effects = [Shop::Declined, Shop::Log]
    copies = effects.map { |effect| copy_of(raised { Ruffian.raising(effect).run { effect.perform } }).effect }
    expect(copies).to eq effects
  end

  it "gives any other effect's name and place in the tree to a new one" do
    error = raised { Ruffian::Effect.new(Shop::Declined, name: "Passing").perform }
    expect(copy_of(error).effect).to have_attributes(name: "Passing", parent: Shop::Declined)
  end

  it "keeps the arguments that can be dumped, at any depth, and describes the rest" do
    counts = Hash.new { 0 }.update(a: 1)
    expect(arguments_after(1, "two", Time.at(3), [4, $stdin], { on: Shop::Failure, run: -> {} }, counts, BasicObject.new))
      .to match [1, "two", Time.at(3), [4, "#<IO:<STDIN>>"], { on: Shop::Failure, run: /\A#<Proc/ }, { a: 1 }, anything]
  end

  it "describes an argument whose own dumping fails, or whose class the reader lacks" do
    stub_const("Shop::Broken", Class.new { def marshal_dump = raise(NotImplementedError) })
    stub_const("Shop::Local", Struct.new(:id))
    bytes = Marshal.dump(raised { Shop::Declined.perform(Shop::Broken.new, Shop::Local.new(1), :kept) })
    hide_const("Shop")

    expect(Marshal.load(bytes)) # rubocop:disable Security/MarshalLoad
      .to have_attributes(arguments: [/Shop::Broken/, "#<struct Shop::Local id=1>", :kept],
                          effect: having_attributes(name: "Shop::Declined"))
  end

  it "ends on arguments that hold themselves or the error, nest deeply, or share their parts" do
    error = raised { Shop::Declined.perform([]) }
    error.arguments.first.push(error.arguments.first, error, 1)
    expect(copy_of(error).arguments).to match [[String, String, 1]]
    expect(arguments_after(50_000.times.inject([]) { |inner, _| [inner] }, 2).last).to eq 2
    expect(arguments_after(25.times.inject([$stdin]) { |inner, _| [inner, inner] }, 3).last).to eq 3
  end

  it "keeps a cause that could not be dumped itself, and a retry's reason" do
    reason = raised { raise KeyError, "gone" }.tap { |error| error.instance_variable_set(:@socket, $stdin) }
    copy = copy_of(raised { Ruffian::Standard::Retry.with(2) { Ruffian::Standard::Retry.again(reason) } })

    expect(copy.attempts).to eq 2
    expect([copy.reason, copy.cause])
      .to all be_a(KeyError).and have_attributes(message: "gone", backtrace: reason.backtrace)
  end

  it "can be the cause of another, or be caused by an abort" do
    wrapped = raised { raise "outer", cause: raised { Shop::Declined.perform(-> {}) } }
    expect(copy_of(wrapped).cause.effect).to be Shop::Declined

    unwind = nil
    Ruffian.handler.rescue(Shop::Failure) { nil }.run { raise(unwind = raised { Shop::Declined.perform }) }
    expect(copy_of(unwind)).to be_a Ruffian::Unwind
    expect(copy_of(raised { raise Ruffian::UsageError, "late", cause: unwind }).cause).to be_a Ruffian::Unwind
  end

  it "suits a subclass with its own initialize and message" do
    stub_const("Shop::Error", Class.new(Ruffian::EffectError) do
      def initialize(code) = super("code #{@code = code}")
      def message = "#{super} (#{@code})"
    end)
    expect(copy_of(Shop::Error.new(7))).to have_attributes(class: Shop::Error, message: "code 7 (7)", backtrace: nil)
  end

  it "loads as the first release dumped it" do
    bytes = "\x04\bo:\x18Ruffian::UsageError\a:\tmesgI\"\bold\x06:\x06ET:\abt0"
    expect(Marshal.load(bytes)).to eq Ruffian::UsageError.new("old") # rubocop:disable Security/MarshalLoad
  end
end
