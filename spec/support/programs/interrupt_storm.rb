# frozen_string_literal: true

# Interrupts bodies that do little but switch fibers, at random moments and in every way.
require "ruffian"
require "timeout"

Tick = Ruffian::Effect.new
Other = Ruffian::Effect.new
RANDOM = Random.new(Integer(ARGV.fetch(0)))
HANDLERS = [
  ->(effect) { Ruffian.handler.on(effect) { |k| k[1] } },
  ->(effect) { Ruffian.handler.on(effect) { |k| k[1].itself } },
  ->(effect) { Ruffian.handler.suspend(effect) { |k| k[1].itself } }
].freeze
# A signal's handler runs at the next check for interrupts, where another thread would wait for a time slice.
INTERRUPTS = [-> { raise Interrupt }, -> { throw STOP }].freeze
STOP = Timeout::Error.new

def spin(outer, inner, open)
  loop do
    outer.run do
      inner.run do
        open << Fiber.current
        20.times { Thread.current[:count] = Tick.perform + Other.perform }
      ensure
        open.clear
      end
    end
  end
end

def check(open, what)
  # An interrupt may land in the `ensure` itself, but no fiber may be left inside the body.
  left = open.select { |fiber| fiber != Fiber.current && fiber.alive? }
  abort "#{what}: a body was left suspended" unless left.empty?
  abort "#{what}: a handler was left in place" if Tick.handled? || Other.handled?
end

action = nil
trap("USR1") { action&.tap { action = nil }&.call }
signals, requests = IO.pipe
sender = fork do
  requests.close
  signals.each_line { |delay| sleep(Float(delay)) && Process.kill("USR1", Process.ppid) }
end

Integer(ENV.fetch("STORM", 600)).times do |round|
  outer, inner = [Tick, Other].map { |effect| HANDLERS.sample(random: RANDOM).call(effect) }
  open = []
  begin
    catch(STOP) do
      action = INTERRUPTS.sample(random: RANDOM)
      requests.puts(RANDOM.rand(0.0005))
      spin(outer, inner, open)
    end
  rescue Interrupt, UncaughtThrowError
    nil
  end
  check(open, "signal #{round}")
  next unless (round % 50).zero?

  thread = Thread.new { spin(outer, inner, open.clear) }
  Thread.pass
  abort "a thread could not be killed" unless thread.kill.join(20)
  check(open, "kill #{round}")
end
requests.close
Process.wait(sender)
puts "every ensure ran"
