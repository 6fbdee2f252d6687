# frozen_string_literal: true

# The source of a random program. It calls `under` with a body, which calls `tick`; see RandomBody::Run.
class RandomBody
  # `%n` is a number of its own, and `%x` an expression. `%b` is one in a block that `break` can leave.
  LEAVES = [
    "tick", "tick", "tick", "Row.create!(name: %n).name", "Row.create!(name: %n).name", "Row.count",
    "Thread.current[:first] = %n", "Thread.current[:second] = nil", "Thread.current[:first]", "Thread.current[:second]",
    "locks[0].mon_owned?", "locks[1].try_enter.tap { locks[1].exit }", "Enumerator.new { |out| out << %n }.next", "feed(%n)"
  ].freeze
  JUMPS = ["raise(IOError, %n.to_s)", "raise(ActiveRecord::Rollback)", "throw(:near, %n)", "throw(:far, %n)", "throw(:far, %n)"].freeze
  WRAPPERS = [
    "[%x, %x]", "[%x, %x, %x]", "(note(%x); %x)", "(note(%x); %x)",
    "begin; %x; ensure; note(%n); end", "begin; %x; ensure; note([%n, %x]); end",
    "begin; %x; rescue => e; note(e.class); %x; end", "catch(:near) { %b }", "Array.new(2) { %b }",
    "locks[0].synchronize { %b }", "locks[1].synchronize { %b }", "Enumerator.new { |out| out << (%e) << (%e) }.first(%c)",
    "Row.transaction { %b }", "Row.transaction { [Row.create!(name: %n).name, %b] }", "Row.transaction(requires_new: true) { %b }"
  ].freeze
  # What the caller has open around the handler. `%x` is the rest.
  SURROUNDINGS = [
    "Row.transaction { %x }", "Row.transaction { note(%x); raise ActiveRecord::Rollback }", "locks[0].synchronize { %x }",
    "(Thread.current[:second] = %n; %x)", "catch(:near) { %x }", "begin; %x; ensure; note(%n); end"
  ].freeze
  # Ruby cannot `break` out of a fiber, nor suspend one from inside another. A body that stays on its caller's can do both.
  ON_THE_CALLERS_FIBER = ["Enumerator.new { |out| out << tick(:quietly) }.next"].freeze

  attr_reader :source

  def initialize(seed, own_fiber:, nested:)
    @random = Random.new(seed)
    @own_fiber = own_fiber
    @leaves = own_fiber ? LEAVES : LEAVES + ON_THE_CALLERS_FIBER
    @wrappers = nested ? [*WRAPPERS, "under { %u }"] : WRAPPERS
    @count = 0
    @source = surround("under { [tick, #{expression(5, !own_fiber)}] }")
  end

  private

  def pick(choices) = choices.sample(random: @random)

  def surround(run)
    run = Array.new(@random.rand(4)) { pick(SURROUNDINGS) }.reduce(run) { |inner, outer| outer.sub("%n", "0").sub("%x") { inner } }
    "#{pick(%w[by_each by_each by_next])} { catch(:far) { #{run} } }"
  end

  def expression(depth, can_break)
    return fill(pick(@wrappers), depth - 1, can_break) if @random.rand(6) < depth + 1 && depth.positive?
    return fill(pick(@leaves), 0, false) if @random.rand(6).positive?

    # The `if` keeps the parser from calling it a void value.
    "(#{fill(pick(can_break ? [*JUMPS, "break(%n)", "break(%n)"] : JUMPS), 0, false)} if self)"
  end

  def fill(template, depth, can_break)
    template.gsub(/%[ncxbeu]/) do |hole|
      next @count += 1 if hole == "%n"
      next 1 + @random.rand(2) if hole == "%c"

      "(#{expression(depth, { "%x" => can_break, "%b" => true, "%e" => false, "%u" => !@own_fiber }.fetch(hole))})"
    end
  end

  # One run of a program. `runner` takes a callable that answers a tick, and the body; nil is a plain block.
  class Run
    TICK = Ruffian::Effect.new(name: "Tick")
    LOCALS = %i[first second].freeze
    # What a clause may look at, of what its body has open.
    READS = { rows: -> { Row.count }, lock: -> { locks[1].synchronize { :entered } }, local: -> { Thread.current[:first] } }.freeze

    def initialize(runner, clause_reads:)
      @runner = runner
      @clause_reads = clause_reads
      @locks = [Monitor.new, Monitor.new]
      @notes = []
      @ticks = 0
    end

    def outcome(source)
      value = instance_eval(source)
      { value:, notes: @notes, locals: @locals, rows: Row.order(:id).pluck(:name), locked: locks.map(&:mon_locked?) }
    ensure
      Row.delete_all
    end

    private

    attr_reader :locks

    def note(value) = value.tap { @notes << value }
    def tick(*manner) = @runner ? TICK.perform(*manner) : answer(*manner)
    def under(&) = @runner ? @runner.call(method(:answer), &) : yield
    def feed(value) = (@out << value) && value

    def answer(quietly = nil)
      [@ticks += 1, *(@clause_reads.map { |read| instance_exec(&READS.fetch(read)) } unless quietly)]
    end

    def by_each(&) = stream(&).to_a
    def by_next(&) = stream(&).then { |values| [].tap { |all| loop { all << values.next } } }

    def stream
      Enumerator.new do |out|
        (@out = out) << yield
      rescue StandardError => e
        out << [e.class, e.message]
      ensure
        @locals = LOCALS.map { |key| Thread.current[key].tap { Thread.current[key] = nil } }
      end
    end
  end
end
