# frozen_string_literal: true

RSpec.describe "fork", :slow do
  def forking(script) = ruby_process("-rruffian", "-e", "E = Ruffian::Effect.new; $stdout.sync = true", "-e", script)

  it "lets the child go on performing, finish the run and make fibers" do
    expect(forking(<<~RUBY).out).to eq("[:child, 2]\n3\n[:parent, 2]\n3\n")
      p(Ruffian.handler.on(E) { |k, n| k[n + 1] }.run { [fork&.then { Process.wait(_1) } ? :parent : :child, E.perform(1)] })
      p Ruffian.handler.on(E) { |k| k[1] + 2 }.run { E.perform }
    RUBY
  end

  it "lets the child add a clause, though another thread was in the middle of adding one" do
    expect(forking(<<~RUBY).out).to eq("1\n")
      pause = TracePoint.new(:c_call) { |call| sleep if call.method_id == :to_a && call.self.respond_to?(:disasm) }
      adding = Thread.new { pause.enable(target_thread: Thread.current) { Ruffian.handler.on(E) { |k| k[] } } }
      Thread.pass until adding.stop?
      Process.wait(fork { p Ruffian.handler.on(E) { |k| k[1] }.run { E.perform } })
    RUBY
  end

  it "lets the child resume a continuation that was suspended before" do
    expect(forking(<<~RUBY).out).to eq("2\n3\n")
      k = Ruffian.handler.on(E) { |k| k }.run { E.perform + 1 }
      Process.wait(fork { p k[1] })
      p k[2]
    RUBY
  end

  it "lets the child finish a body that was parked in an enumerator" do
    expect(forking(<<~RUBY).out).to eq("2\n2\n")
      items = Enumerator.new { |y| y << Ruffian.handler.on(E) { |k| k[1] + 1 }.run { y << :parked; E.perform } }
      items.next
      Process.wait(fork { p items.next })
      p items.next
    RUBY
  end

  it "answers in place from a body's fiber, but names a clause that must suspend it" do
    expect(forking(<<~RUBY).out).to match(/\A1\nRuffian::UnreachableHandlerError.*fork.*\n2\n\z/)
      Inner = Ruffian::Effect.new
      result = Ruffian.handler.answer(Inner) { 1 }.suspend(E) { |k| k[1] + 1 }.run do
        Process.wait(fork { p Inner.perform; E.perform rescue puts "\#{$!.class} \#{$!.message}" })
        E.perform
      end
      p result
    RUBY
  end

  it "names a body whose fiber ends in the child, and keeps the child's own exit status" do
    result = forking(<<~RUBY)
      handler = Ruffian.handler.on(E) { |k| k }
      p(handler.run { fork&.then { Process.wait2(_1).last.exitstatus } })
      p(handler.run { fork&.then { Process.wait2(_1).last.exitstatus } || exit(7) })
    RUBY
    expect(result).to have_attributes(out: "1\n7\n", err: /did not survive the fork.*UnreachableHandlerError/)
  end

  it "names a continuation of a thread that the child does not have" do
    expect(forking(<<~RUBY).out).to eq("Ruffian::WrongThreadError\n")
      ks = Queue.new
      Thread.new { ks << Ruffian.handler.on(E) { |k| k }.run { E.perform }; sleep }
      k = ks.pop
      Process.wait(fork { GC.start; k[] rescue p $!.class })
    RUBY
  end
end
