# frozen_string_literal: true

# A cooperative scheduler on a simulated clock. A task that waits performs an effect, and the clause
# files its continuation away for later. Run it with: ruby -Ilib examples/scheduler.rb

require "ruffian"

# Runs a task, and all that it spawns, on the current thread.
class Scheduler
  Ruffian.define_effects(self, :Now, :Spawn, :Sleep, :Await)

  # Every task that is left waits for another.
  class Deadlock < StandardError; end

  # What tasks call.
  module Tasks
    module_function

    def now = Now.perform

    def start(&) = Spawn.perform(&)

    def pause(duration = 0) = Sleep.perform(duration)

    # Returns the task's value, or raises its exception.
    def await(task) = Await.perform(task)
  end

  # A block's result, and the continuations that wait for it.
  class Task
    attr_reader :waiters

    def initialize(block)
      @block = block
      @waiters = []
      @done = false
    end

    def done? = @done

    def run
      begin
        @value = @block.call
      rescue StandardError => e
        @error = e
      end
      @done = true
    end

    def result = @error ? raise(@error) : @value

    def deliver(k) = @error ? k.raise(@error) : k[@value]
  end

  # Returns the first task's value when it has ended. Tasks that are still waiting then are cancelled.
  def self.run(&) = new.run(&)

  def initialize
    @now = 0
    @agenda = []
    @suspended = {}.compare_by_identity
    @handler = Ruffian.handler
                      .answer(Now) { @now }
                      .answer(Spawn) { |&block| start(block) }
                      .suspend(Sleep) { |k, duration| wake(keep(k), duration) { k[] } }
                      .suspend(Await) { |k, task| await(keep(k), task) }
  end

  def run(&block)
    main = start(block)
    step until main.done?
    main.result
  ensure
    # Discarding runs a task's `ensure` clauses, which may wait again.
    @suspended.shift.first.discard until @suspended.empty?
  end

  private

  def step
    raise Deadlock, "#{@suspended.size} tasks wait for one another" if @agenda.empty?

    @now, action = @agenda.shift
    action.call
  end

  def start(block)
    Task.new(block).tap do |task|
      schedule(0) { @handler.run { task.run && task.waiters.each { |k| await(k, task) } } }
    end
  end

  def await(k, task) = task.done? ? wake(k, 0) { task.deliver(k) } : task.waiters << k

  def keep(k) = @suspended[k] = k

  def wake(k, delay) = schedule(delay) { yield if @suspended.delete(k) }

  # Actions for one time keep their order.
  def schedule(delay, &action)
    time = @now + [delay, 0].max
    @agenda.insert(@agenda.bsearch_index { |other, _| other > time } || @agenda.size, [time, action])
  end
end

if $PROGRAM_NAME == __FILE__
  extend Scheduler::Tasks # rubocop:disable Style/MixinUsage

  Scheduler.run do
    jobs = { "toast" => 3, "eggs" => 5, "tea" => 2 }.map do |dish, minutes|
      start do
        pause(minutes)
        dish.tap { puts "#{now}: #{dish} ready" }
      end
    end
    start do
      loop { pause(4) || puts("#{now}: the radio plays") }
    ensure
      puts "#{now}: the radio is switched off"
    end
    puts "#{jobs.map { |job| await(job) }.join(", ")} served at #{now}"
  end
end
