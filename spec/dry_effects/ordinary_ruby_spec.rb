# frozen_string_literal: true

require "active_support"
require "active_support/tagged_logging"
require "monitor"
require "stringio"
require "ruffian/dry_effects"

RSpec.describe "the block of a Dry::Effects handler", :fiberless do
  include Dry::Effects::Handler.Reader(:user)
  include Dry::Effects::Handler.State(:count)
  include Dry::Effects::Handler.State(:count, as: :with_integer, type: Integer)
  include Dry::Effects::Handler.Resolve
  include Dry::Effects::Handler.Interrupt(:halt)

  { "Reader" => [:with_user, 1], "State" => [:with_count, 1], "a typed State" => [:with_integer, 1],
    "Resolve" => [:provide], "Interrupt" => [:with_interrupt] }.each do |effect, call|
    context "with #{effect}" do
      define_method(:handling) { |&body| send(*call, &body) }

      def inside
        result = nil
        handling { result = yield }
        result
      end

      it "runs on its caller's fiber" do
        expect(inside { Fiber.current }).to be(Fiber.current)
      end

      it "reads and writes its caller's fiber-locals" do
        Thread.current[:dry_effects_spec] = 1
        handling { Thread.current[:dry_effects_spec] += 1 }
        expect(Thread.current[:dry_effects_spec]).to eq(2)
      ensure
        Thread.current[:dry_effects_spec] = nil
      end

      it "keeps log tags" do
        logger = ActiveSupport::TaggedLogging.new(Logger.new(log = StringIO.new))
        logger.tagged("request") { handling { logger.tagged("job") { logger.info("done") } } }
        expect(log.string).to eq("[request] [job] done\n")
      end

      it "lets throw and break out" do
        expect([catch(:out) { handling { throw :out, 1 } }, handling { break 2 }]).to eq([1, 2])
      end

      it "holds its caller's locks" do
        monitor = Monitor.new
        expect(monitor.synchronize { inside { monitor.mon_owned? } }).to be(true)
      end

      it "has RSpec's example" do |example|
        expect(inside { RSpec.current_example }).to be(example)
      end
    end
  end
end
