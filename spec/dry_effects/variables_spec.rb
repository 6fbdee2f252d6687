# frozen_string_literal: true

require "ruffian/dry_effects"

RSpec.describe "Dry::Effects' Reader and State" do
  errors = Dry::Effects::Errors

  describe "Reader" do
    include Dry::Effects.Reader(:user)
    include Dry::Effects::Handler.Reader(:user)

    it "reads the nearest value, even nil, and returns the block's result" do
      expect(with_user(:ann) { [user, with_user(nil) { user { :fallback } }, user] }).to eq([:ann, nil, :ann])
    end

    it "falls back on a block, then on the default" do
      extend Dry::Effects.Reader(:user, as: :visitor, default: nil)
      expect([visitor { :guest }, visitor, with_user(:ann) { visitor }]).to eq([:guest, nil, :ann])
    end

    it "names the scope that is missing" do
      expect { user }.to raise_error(errors::MissingStateError, /\+user\+ is not set/) do |error|
        expect(error).to be_a(errors::UnhandledEffectError).and be_a(Ruffian::Error)
      end
    end

    it "has an error that survives Marshal" do
      expect { user }.to raise_error(errors::MissingStateError) do |error|
        expect(Marshal.load(Marshal.dump(error))).to be_a(errors::MissingStateError).and have_attributes(message: error.message)
      end
    end

    it "checks the type with ===" do
      extend Dry::Effects::Handler.Reader(:user, as: :with_name, type: /\A[A-Z]/)
      expect(with_name("Ann") { user }).to eq("Ann")
      expect { with_name("ann") { user } }.to raise_error(errors::InvalidValueError, /"ann" is invalid .* user/)
    end

    it "takes any name for a method, and runs none as code" do
      extend Dry::Effects.Reader(:user, as: :"a; raise"), Dry::Effects.Reader(:user, as: :end)
      extend Dry::Effects::Handler.Reader(:user, as: :[])
      expect(self[:ann] { [send(:"a; raise"), self.end] }).to eq(%i[ann ann])
    end

    it "gives a class no constants" do
      expect(Class.new { include Dry::Effects.Reader(:user), Dry::Effects::Handler.Reader(:user) }.constants).to be_empty
    end

    it "needs a block" do
      expect { with_user(:ann) }.to raise_error(Ruffian::UsageError, /needs a block/)
    end

    it "has a value for each thread" do
      expect(with_user(:ann) { Thread.new { [user { :none }, with_user(:bob) { user }] }.value }).to eq(%i[none bob])
    end
  end

  describe "State" do
    include Dry::Effects.State(:count)
    include Dry::Effects::Handler.State(:count)

    it "returns the last value and the result" do
      expect(with_count(1) { with_count(count + 1) { self.count *= 10 } }).to eq([1, [20, 20]])
    end

    it "may start with no value" do
      expect(with_count { count { :none } }).to eq([Dry::Effects::Undefined, :none])
      expect { with_count { count } }.to raise_error(errors::UndefinedStateError, /\+count\+/)
    end

    it "is written past a Reader of the same scope" do
      extend Dry::Effects::Handler.Reader(:count, as: :showing)
      expect(with_count(0) { showing(5) { [self.count += 1, count] } }).to eq([6, [6, 5]])
      expect { showing(5) { self.count = 1 } }.to raise_error(errors::UnhandledEffectError, /State\(:count\).write/)
    end

    it "raises at a write of the wrong type, and keeps its value" do
      extend Dry::Effects::Handler.State(:count, as: :with_integer, type: Integer)
      result = with_integer(1) do
        self.count += 1
        self.count = "three"
      rescue errors::InvalidValueError
        with_count(0) { self.count = "untyped" }
      end
      expect(result).to eq([2, %w[untyped untyped]])
    end

    it "has a handler that needs no class" do
      handler = Dry::Effects[:state, :count]
      expect([handler.call(1) { self.count += 1 }, handler.to_s]).to eq([[2, 2], "#<Dry::Effects::Handler state[count]>"])
      expect { Dry::Effects[:stat] }.to raise_error(Ruffian::UsageError, /no effect :stat; choose among async/)
    end

    it "is reached without a mixin" do
      make = Dry::Effects::Constructors
      expect(with_count(1) { Dry::Effects.yield(make.Write(:count, Dry::Effects.yield(make.Read(:count)) + 1)) }.first).to eq(2)
      expect(Dry::Effects.yield(make.Read(:count)) { |_, error| error }).to be_a(errors::UnhandledEffectError)
    end

    it "builds each mixin once" do
      mixins = Array.new(2) { [Dry::Effects.State(:count), Dry::Effects::Handler.State(:count)] }
      expect(mixins.flatten.uniq.size).to eq(2)
    end
  end
end
