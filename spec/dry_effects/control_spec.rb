# frozen_string_literal: true

require "ruffian/dry_effects"

RSpec.describe "Dry::Effects' control" do
  unhandled = Dry::Effects::Errors::UnhandledEffectError

  describe "Interrupt" do
    include Dry::Effects.Interrupt(:halt)
    include Dry::Effects::Handler.Interrupt(:halt)
    include Dry::Effects::Handler.Interrupt(:other, as: :with_other)

    it "says whether it happened" do
      expect([with_interrupt { halt(1) }, with_interrupt { halt }, with_interrupt { 2 }]).to eq([[true, 1], [true, nil], [false, 2]])
    end

    it "passes other scopes and a plain rescue, and runs ensure" do
      log = []
      result = with_interrupt do
        with_other { halt(:out) }
      rescue StandardError
        log << :rescue
      ensure
        log << :ensure
      end
      expect([result, log]).to eq([[true, :out], [:ensure]])
    end

    it "raises with no handler" do
      expect { with_other { halt } }.to raise_error(unhandled, /Interrupt\(:halt\) not handled/)
    end
  end

  describe "Retry" do
    include Dry::Effects.Retry
    include Dry::Effects::Handler.Retry(:job)

    def attempts_within(limit)
      attempts = 0
      [with_retry(limit) { (attempts += 1) < 5 ? repeat(:job) : :done }, attempts]
    end

    it "gives nil when the attempts run out" do
      expect([0, 4, 5].map { attempts_within(_1) }).to eq([[nil, 0], [nil, 4], [:done, 5]])
    end

    it "may have no limit" do
      expect([nil, -1, Float::INFINITY].map { attempts_within(_1) }).to all(eq([:done, 5]))
    end

    it "rejects a limit that it would never reach, and a scope with no handler" do
      expect { attempts_within("3") }.to raise_error(Ruffian::UsageError, /Integer or nil, not "3"/)
      expect { with_retry(1) { repeat(:other) } }.to raise_error(unhandled, /Retry\(:other\)/)
    end
  end

  describe "Cmp" do
    include Dry::Effects.Cmp(:beta)
    include Dry::Effects::Handler.Cmp(:beta)

    it "runs both ways, or the one that it is given" do
      expect([with_cmp { beta? }, with_cmp(true) { beta? }]).to eq([[false, true], true])
    end
  end

  describe "Async" do
    include Dry::Effects.Async
    include Dry::Effects::Handler.Async

    it "runs a task once, when it is awaited, and returns nil" do
      log = []
      result = with_async do
        task, = %i[awaited forgotten].map { |name| async { log.push(name).size } }
        log << :first
        log.push(await(task), await(task))
      end
      expect([result, log]).to eq([nil, [:first, :awaited, 2, 2]])
      expect { async { 1 } }.to raise_error(unhandled)
    end
  end

  describe "Lock" do
    include Dry::Effects.Lock
    include Dry::Effects::Handler.Lock

    it "tries a key, and holds it for a block" do
      expect(with_lock { [lock(:a) { |outer| [outer, lock(:a) { |inner| inner }, locked?(:a)] }, locked?(:a)] })
        .to eq([[true, false, true], false])
    end

    it "excludes other threads that use the same mixin" do
      expect(with_lock { lock(:a, meta: :mine) && Thread.new { with_lock { [lock(:a), lock_meta(:a)] } }.value }).to eq([nil, :mine])
    end

    it "shares a backend that it is given, and frees what it holds however it ends" do
      backend = Dry::Effects::Providers::Lock::Backend.new
      expect { with_lock(backend) { with_lock { lock(:a) && raise(backend.locked?(:a).to_s) } } }.to raise_error("true")
      expect(backend.locked?(:a)).to be(false)
    end

    it "does not free the next holder with an old handle" do
      result = with_lock do
        unlock(old = lock(:a))
        lock(:a)
        [unlock(old), locked?(:a)]
      end
      expect(result).to eq([false, true])
    end

    it "gives each lock back once" do
      backend = instance_spy(Dry::Effects::Providers::Lock::Backend, lock: :handle)
      with_lock(backend) { lock(:a) { nil } }
      expect(backend).to have_received(:unlock).with(:handle).once
    end
  end
end
