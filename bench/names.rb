# frozen_string_literal: true

# How long an effect's first `name` takes in a booted Rails application with every framework loaded.
# Each figure comes from a fresh fork, so nothing has been searched before.

require "logger"
require "tmpdir"
require "fileutils"
require "rails/all"
require "ruffian"
require_relative "rounds"
require_relative "table"

module Bench
  # A generated application, and the times of first names in it.
  module Names
    DOMAINS = 40
    CLASSES = 50
    EFFECTS = <<~RUBY
      module Domain39
        class Checkout
          Failure = Ruffian::Effect.new
          Declined = Ruffian::Effect.new(Failure)
          def self.unheld = Ruffian::Effect.new
        end
      end
    RUBY

    class << self
      def run
        Dir.mktmpdir do |root|
          generate(root)
          boot(root)
          Table.start("An effect's first name, among #{Table.figure(ObjectSpace.each_object(Module).count)} modules",
                      "Effect", "Median ms", "Slowest ms")
          workloads(Domain39::Checkout).each do |title, (expected, workload)|
            times = Array.new(Rounds::COUNT) { milliseconds(expected, &workload) }.sort
            Table.row(title, times[times.size / 2], times.last)
          end
        end
      end

      private

      def workloads(checkout)
        { "held by a constant" => ["Domain39::Checkout::Declined", -> { checkout::Declined.name }],
          "held by none" => ["(effect at", -> { checkout.unheld.name }],
          "in an error's message, under ten handlers of effects held by none" =>
            ["Declined < Domain39::Checkout::Failure", -> { unhandled(checkout, 10) }] }
      end

      def unhandled(checkout, depth)
        return Ruffian.handler.answer(checkout.unheld) { nil }.run { unhandled(checkout, depth - 1) } if depth.positive?

        checkout::Declined.perform
      rescue Ruffian::UnhandledEffectError => e
        e.message
      end

      def generate(root)
        DOMAINS.times do |domain|
          directory = FileUtils.mkdir_p("#{root}/app/models/domain#{domain}").first
          CLASSES.times do |index|
            File.write("#{directory}/part#{index}.rb", "class Domain#{domain}::Part#{index}; LIMIT = 1; end")
          end
        end
        File.write("#{root}/app/models/domain39/checkout.rb", EFFECTS)
      end

      def boot(root)
        ENV["DATABASE_URL"] = "sqlite3::memory:"
        application = Object.const_set(:NamesApplication, Class.new(Rails::Application))
        application.config.load_defaults(Rails::VERSION::STRING.to_f)
        { root:, eager_load: true, logger: Logger.new(nil), secret_key_base: "names" }
          .each { |setting, value| application.config.public_send(:"#{setting}=", value) }
        application.config.active_storage.service_configurations = {}
        application.initialize!
      end

      def milliseconds(expected, &)
        IO.pipe do |reader, writer|
          Process.wait(fork { writer.print(time(expected, &)) || exit!(0) })
          writer.close
          Float(reader.read)
        end
      end

      # The collection also takes the page faults that a fork leaves in store.
      def time(expected)
        GC.start
        started = Process.clock_gettime(Process::CLOCK_THREAD_CPUTIME_ID, :float_millisecond)
        text = yield
        elapsed = Process.clock_gettime(Process::CLOCK_THREAD_CPUTIME_ID, :float_millisecond) - started
        text.include?(expected) ? elapsed : warn("wanted #{expected}, got #{text}")
      end
    end
  end
end

Bench::Names.run
