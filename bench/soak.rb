# frozen_string_literal: true

# Mixes resumes, aborts, errors and dropped continuations, and fails if memory or fibers pile up.
require "ruffian"
require_relative "process_memory"

# One seeded mix of operations. Each checks its own result.
class Soak
  Failure = Ruffian::Effect.new
  Ask = Ruffian::Effect.new(Failure)
  Other = Ruffian::Effect.new
  OPERATIONS = %i[resume_in_place resume_scoped resume_later abort_in_place abort_scoped raise_in_clause raise_in_body
                  discard drop leave_unhandled enumerate throw_out].freeze
  ALLOWED_GROWTH_MB = 32

  def initialize
    @random = Random.new(1)
    @parked = []
    @in_place = Ruffian.handler.on(Failure) { |k, n| k[n + 1] }
    @scoped = Ruffian.handler.on(Failure) { |k, n| n ? k[n] + 1 : :aborted }
    @escaping = Ruffian.handler.on(Failure) { |k| k }
    @bystander = Ruffian.handler.on(Other) { |k| k }
  end

  def run(count)
    sizes = Array.new(10) do |tenth|
      (count / 10).times { |n| step(n) }
      ProcessMemory.resident_megabytes.tap { |size| puts "#{(tenth + 1) * (count / 10)} operations: #{size} MB" }
    end
    @parked.each(&:discard).clear
    sizes.last(3).max - sizes.first(3).max
  end

  private

  def step(n)
    operation = OPERATIONS.sample(random: @random)
    raise "#{operation} gave a wrong result" unless send(operation, n)
  end

  def resume_in_place(n) = @in_place.run { Ask.perform(n) } == n + 1

  def resume_scoped(n) = @scoped.run { @bystander.run { Ask.perform(n) } } == n + 1

  def resume_later(n)
    @parked << @escaping.run { Ask.perform + 1 }
    @parked.size < 100 || @parked.delete_at(@random.rand(100))[n] == n + 1
  end

  def abort_in_place(n) = unwinds? { |body| Ruffian.handler.on(Failure) { n }.run(&body) == n }

  def abort_scoped(_) = unwinds? { |body| @scoped.run(&body) == :aborted }

  def discard(_) = unwinds? { |body| @escaping.run(&body).discard.nil? }

  def raise_in_clause(_) = raises?(KeyError) { Ruffian.handler.answer(Ask) { raise KeyError }.run { Ask.perform } }

  def raise_in_body(n) = raises?(KeyError) { @scoped.run { Ask.perform(n) && raise(KeyError) } }

  def drop(_) = @escaping.run { @bystander.run { Ask.perform } }.resumable?

  def leave_unhandled(_) = raises?(Ruffian::UnhandledEffectError) { @in_place.run { Other.perform } }

  def enumerate(n) = @in_place.run { [n].lazy.map { Ask.perform(_1) }.next } == n + 1

  def throw_out(n) = catch(:out) { @bystander.run { throw :out, n } } == n

  def unwinds?
    unwound = false
    body = proc do
      Ask.perform
    ensure
      unwound = true
    end
    yield(body) && unwound
  end

  def raises?(error)
    yield
    false
  rescue error
    true
  end
end

# On a thread of its own, so that no stale stack slot keeps a fiber.
growth = Thread.new { Soak.new.run(Integer(ARGV.fetch(0, 10_000_000))) }.value
3.times { GC.start }
fibers = Ruffian.const_get(:Native).live_fibers
puts "growth after warming up: #{growth} MB; live fibers left: #{fibers}"
exit growth <= Soak::ALLOWED_GROWTH_MB && fibers.zero?
