# frozen_string_literal: true

require "ruffian/dry_effects"

RSpec.describe "Dry::Effects' lookups" do
  unhandled = Dry::Effects::Errors::UnhandledEffectError

  describe "Resolve" do
    include Dry::Effects.Resolve(:db, "repos.users", mail: "services.mailer")
    include Dry::Effects::Handler.Resolve

    it "names a method after the key's last word, or as it is told" do
      expect(provide("repos.users" => 1, "services.mailer" => 2) { [users, mail] }).to eq([1, 2])
      expect { Dry::Effects.Resolve("a-") }.to raise_error(Dry::Effects::Effects::Resolve::DependencyNameInvalid)
    end

    it "asks outer handlers for what it lacks, and then the fallback" do
      expect(provide(db: nil) { provide("repos.users" => 1) { [db { :none }, users, mail { :none }] } }).to eq([nil, 1, :none])
      expect { provide { db } }.to raise_error(unhandled, /no handler here provides :db/)
      expect { db }.to raise_error(unhandled, /:db/)
    end

    it "prefers the call's dependencies to the mixin's" do
      extend Dry::Effects::Handler.Resolve({ db: :real }, as: :with_app)
      expect([with_app { db }, with_app(db: :fake) { db }]).to eq(%i[real fake])
    end

    it "lets the next handler out override an overridable one, but no handler beyond it" do
      overridable = -> { provide({ db: :real }, overridable: true) { db } }
      expect(provide(db: :fake) { [overridable.call, provide { overridable.call }] }).to eq(%i[fake real])
      expect(overridable.call).to eq(:real)
    end

    it "raises a container's error where the dependency was asked for" do
      container = instance_double(Hash, key?: true)
      allow(container).to receive(:[]).and_raise(IOError)
      expect(provide(container) { expect { db }.to raise_error(IOError) and :went_on }).to eq(:went_on)
    end

    it "rejects what is no container" do
      expect { provide(nil) { db } }.to raise_error(Ruffian::UsageError, /must respond to key\? and \[\], but is nil/)
    end
  end

  describe "Env" do
    include Dry::Effects.Env
    include Dry::Effects.Env(:stage, path: "PATH")
    include Dry::Effects::Handler.Env(stage: :live)

    it "looks in the call's values, the mixin's, and ENV" do
      expect(with_env { [stage, path] }).to eq([:live, ENV.fetch("PATH")])
      expect(with_env(:stage => :test, "PATH" => "/") { [env(:stage), path] }).to eq([:test, "/"])
      expect { with_env { env(:PATH) } }.to raise_error(unhandled, /:PATH/)
    end

    it "can be overridden from outside" do
      expect(with_env(stage: :test) { with_env({ stage: :live }, overridable: true) { stage } }).to eq(:test)
    end
  end

  describe "Implicit" do
    include Dry::Effects.Implicit(:show)
    include Dry::Effects::Handler.Implicit(:show, Integer => ->(n, base: 10) { n.to_s(base) })

    it "calls the function for the first argument's own class" do
      expect(with_implicit(Symbol => :name.to_proc) { [show(255, base: 16), show(:a)] }).to eq(%w[ff a])
      expect { with_implicit(Numeric => :to_s.to_proc) { show(1.5) } }.to raise_error(unhandled, /Float/)
    end
  end

  describe "Cache" do
    include Dry::Effects.Cache(:app)
    include Dry::Effects::Handler.Cache(:app)

    it "computes once for each key in each block, even nil" do
      expect(with_cache { [cache(1) { nil }, cache(1) { 2 }, cache(2) { 3 }, with_cache { cache(1) { 4 } }] }).to eq([nil, nil, 3, 4])
    end

    it "has keys for each object, unless it is shared" do
      own, shared = [false, true].map { |all| Class.new { include Dry::Effects.Cache(:app, shared: all, as: :memo) } }
      expect(with_cache { [own, own, shared, shared].map.with_index { |type, n| type.new.memo(:key) { n } } }).to eq([0, 1, 2, 2])
    end

    it "caches the methods that it is prepended to" do
      finder = Class.new do
        prepend Dry::Effects.Cache(app: :find)
        def find(id, deep: false) = [id, deep, Object.new]
      end.new
      expect(with_cache { [finder.find(1), finder.find(1), finder.find(1, deep: true)] }.uniq.map { _1[1] }).to eq([false, true])
    end

    it "fills a store that it is given" do
      extend Dry::Effects.Cache(:app, shared: true)
      expect({}.tap { |store| with_cache(store) { cache(1, 2) { 3 } } }).to eq([1, 2] => 3)
    end
  end
end
