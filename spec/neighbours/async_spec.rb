# frozen_string_literal: true

RSpec.describe "The async gem", :slow do
  def with_async(script) = ruby_output(<<~RUBY)
    require "async"
    Ask = Ruffian::Effect.new
    HANDLERS = {
      answer: ->(&reply) { Ruffian.handler.answer(Ask, &reply) },
      in_place: ->(&reply) { Ruffian.handler.on(Ask) { |k| k[reply.call] } },
      scoped: ->(&reply) { Ruffian.handler.on(Ask) { |k| k[reply.call].itself } },
      escaping: ->(&reply) { Ruffian.handler.on(Ask) { |k| k.itself[reply.call] } }
    }
    #{script}
  RUBY

  it "keeps each task's handlers across sleeps in bodies and clauses, and lets the tasks overlap" do
    expect(with_async(<<~RUBY)).to eq("true\n40\n")
      waiting = most = 0
      Async do |parent|
        tasks = Array.new(40) do |n|
          parent.async do |task|
            nap = -> { most = [most, waiting += 1].max; n.even? ? task.sleep(0.01) : sleep(0.01); waiting -= 1 }
            handler = HANDLERS.values[n / 2 % 4].call { nap.call && n }
            Array.new(2) { handler.run { Array.new(3) { nap.call && Ask.perform } } }.flatten.uniq << Ask.handled?
          end
        end
        p tasks.map(&:wait) == Array.new(40) { |n| [n, false] }
      end
      p most
    RUBY
  end

  it "keeps them across IO" do
    expect(with_async(<<~RUBY)).to eq("[[0, 0], [1, 1], [2, 2], [3, 3]]\n")
      Async do |parent|
        pipes = Array.new(4) { IO.pipe }
        tasks = HANDLERS.values.each_with_index.map do |handler, n|
          parent.async { handler.call { n }.run { [Async::Wrapper.new(pipes[n][0]).wait_readable && pipes[n][0].getc.to_i, Ask.perform] } }
        end
        pipes.each_with_index.reverse_each { |(_, writer), n| writer.write(n) && parent.yield }
        p tasks.map(&:wait)
      end
    RUBY
  end

  it "starts a task with no handlers, unless it is given a snapshot" do
    expect(with_async(<<~RUBY)).to eq("[false, :parent]\n" * 2)
      Async do |parent|
        HANDLERS.values_at(:answer, :in_place).each do |handler|
          handler.call { :parent }.run do
            snapshot = Ruffian.capture
            p [parent.async { sleep(0.001) && Ask.handled? }.wait, parent.async { snapshot.run { sleep(0.001) && Ask.perform } }.wait]
          end
        end
      end
    RUBY
  end

  it "runs a reactor inside a body, whose tasks see no handlers" do
    expect(with_async(<<~RUBY)).to eq("[false, 1]\n" * 4)
      HANDLERS.each_value do |handler|
        p(handler.call { 1 }.run { [Async { |task| task.sleep(0.001); Ask.handled? }.wait, Ask.perform] })
      end
    RUBY
  end

  it "runs every ensure of a task that is stopped or times out" do
    expect(with_async(<<~RUBY)).to eq("[:stopped, :timed_out]\n" * 4)
      Async do |parent|
        HANDLERS.each_value do |handler|
          log = []
          body = ->(task, label) { handler.call { 1 }.run { begin; task.sleep(0.001); Ask.perform; task.sleep(9); log << :overslept; ensure; log << label; end } }
          stopped = parent.async { |task| body[task, :stopped] }
          parent.sleep(0.02)
          stopped.stop
          parent.async { |task| task.with_timeout(0.02) { body[task, :timed_out] } rescue Async::TimeoutError }.wait
          p log
        end
      end
    RUBY
  end
end
