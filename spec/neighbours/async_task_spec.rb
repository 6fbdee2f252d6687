# frozen_string_literal: true

# Debian has only version 1 of the gem, so this stands in for the way that version 2 finds its task.
RSpec.describe "The current task of async 2", :slow do
  def with_tasks(script) = ruby_output(<<~RUBY, "-w")
    Fiber.attr_accessor :async_task
    module Async
      Task = Struct.new(:name, :fiber) do
        def self.current = Fiber.current.async_task
        def current? = Fiber.current.equal?(fiber)
      end
    end
    def task(name, &) = Fiber.new(&).tap { |fiber| fiber.async_task = Async::Task.new(name, fiber) }.resume
    def whose = Async::Task.current&.then { |task| [task.name, task.current?] }
    Ask = Ruffian::Effect.new
    #{script}
  RUBY

  it "is the same in a scoped clause and in an escaping body" do
    expect(with_tasks(<<~RUBY)).to eq("[:a, true]\n" * 3)
      scoped = Ruffian.handler.around(Ask) { |k| p(whose); k[]; p(whose) }
      task(:a) { Ruffian.handler.suspend(Ask) { |k| k[] }.run { scoped.run { p(whose); Ask.perform } } }
    RUBY
  end

  it "is that of whoever resumes a body" do
    expect(with_tasks(<<~RUBY)).to eq("[[:a, true], [:b, true], nil]\n")
      k = task(:a) { Ruffian.handler.suspend(Ask) { |rest| rest }.run { [whose, Ask.perform && whose, Ask.perform && whose] } }
      p task(:b) { k[true] }[true]
    RUBY
  end

  it "does not pass to another task, or to a plain fiber" do
    expect(with_tasks(<<~RUBY)).to eq("[false, nil]\n")
      task(:a) do
        outer = Async::Task.current
        Ruffian.handler.suspend(Ask) { |k| k[] }.run { p [task(:b) { outer.current? }, Fiber.new { whose }.resume] }
      end
    RUBY
  end
end
