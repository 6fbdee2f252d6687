# frozen_string_literal: true

RSpec.describe "A jump" do
  include_context "with effects"

  def watched
    yield
  rescue Exception => e # rubocop:disable Lint/RescueException
    log << e.class
    raise
  ensure
    log << :ensure
  end

  def performing_twice
    ask.perform(1) || ask.perform(2)
  ensure
    log << failure.perform
  end

  ClauseKinds::KINDS.each do |kind|
    context "when the clause is #{kind}" do
      let(:handler) { resuming(kind, ask) { 1 } }

      it "leaves the body by a throw that no rescue sees", :gc do
        expect([catch(:out) { handler.run { watched { in_a_body_fiber { watched { throw :out, ask.perform } } } } }, log])
          .to eq [1, %i[ensure ensure]]
      end

      it "leaves the caller's $! in the body and in the clause" do
        after_jumps = proc { loop { break } || catch { |tag| throw tag } || Integer("x", exception: false) || (raise rescue $!) } # rubocop:disable Style, Lint/UnreachableLoop
        error = KeyError.new
        seen = begin
          raise error
        rescue KeyError
          resuming(kind, ask, &after_jumps).run { [after_jumps.call, ask.perform, in_a_body_fiber(&after_jumps)] }
        end
        expect(seen).to all(be(error))
      end

      it "out of the clause leaves the outer handlers to the body's ensure" do
        results = [1, 2].map do |last|
          leaving = resuming(kind, ask) { |count| count == last && throw(:out, count) }
          resuming(:in_place, failure) { :outer }.run do
            catch(:out) { leaving.run { resuming(:answer, Ruffian::Effect.new) { 0 }.run { performing_twice } } }
          end
        end
        expect([results, log]).to eq [[1, 2], %i[outer outer]]
      end

      it "raises where it is thrown if nothing catches it" do
        expect(handler.run { ask.perform && (throw :nowhere rescue :rescued) }).to eq :rescued # rubocop:disable Style/RescueModifier
      end

      it "goes on after an ensure that throws and catches in fibers of its own" do
        result = catch(:out) do
          in_a_body_fiber do
            handler.run { throw :out, ask.perform }
          ensure
            log << catch(:in) { in_a_body_fiber { throw :in, 2 } }
            log << Ruffian.handler.around(ask) { |k| catch(:k) { k[] } }.run { ask.perform || throw(:k, 3) }
          end
        end
        expect([result, log]).to eq [1, [2, 3]]
      end
    end
  end

  it "finds no catch from under a handler that a scoped clause runs after the body's end" do
    lost = Ruffian.handler.around(ask) { |k| k[] || resuming(:answer, failure) { 1 }.run { throw :nowhere } }
    expect { lost.run { ask.perform } }.to raise_error(UncaughtThrowError)
  end

  def return_from(kind, &)
    case kind
    when :answer then Ruffian.handler.answer(ask) { return :returned }
    when :in_place then Ruffian.handler.on(ask) { |_k| return :returned }
    when :scoped then Ruffian.handler.on(ask) { |k| k.resumable? ? (return :returned) : k[].itself }
    end.run(&)
    :fell_through
  end

  def throwing(kind)
    case kind
    when :answer then Ruffian.handler.answer(ask) { throw :out, :thrown }
    when :in_place then Ruffian.handler.on(ask) { |_k| throw :out, :thrown }
    when :scoped then Ruffian.handler.on(ask) { |k| k.resumable? ? throw(:out, :thrown) : k[].itself }
    end
  end

  %i[answer in_place scoped].product([false, true]) do |kind, is_nested|
    context "when it is a #{kind} clause's own#{", from inside another fiber" if is_nested}" do
      define_method(:perform) { watched { is_nested ? in_a_body_fiber { ask.perform } : ask.perform } }

      it "unwinds the body before a return", :gc do
        expect([return_from(kind) { perform }, log]).to eq [:returned, [Ruffian::Unwind, :ensure]]
      end

      it "unwinds the body before a throw, past a catch inside it", :gc do
        expect([catch(:out) { throwing(kind).run { catch(:out) { perform } && :went_on } }, log])
          .to eq [:thrown, [Ruffian::Unwind, :ensure]]
      end
    end
  end

  it "stays inside the body when it comes from a block that the perform passed", :fiberless do
    find = -> { ask.perform { return :found } }
    calling = Ruffian.handler.answer(ask) { |&block| block ? block.call : (return :no_block) }
    expect(calling.run { [find.call, :went_on] }).to eq %i[found went_on]
  end

  it "stays inside the body when it comes from a Proc among the perform's keywords", :fiberless do
    find = -> { ask.perform(done: proc { return :found }) }
    calling = Ruffian.handler.answer(ask) { |done: nil| done ? done.call : (return :no_block) }
    expect(calling.run { [find.call, :went_on] }).to eq %i[found went_on]
  end

  it "works from the 300th clause as from the first" do
    count = lambda do
      Ruffian.handler.on(ask) { |k| k[].itself }.on(failure) { |_k| return :returned }.suspend(arithmetic) { |k| k }
             .run { 300.times { ask.perform } && watched { failure.perform } }
    end
    thrown = catch(:out) do
      Ruffian.handler.on(ask) { |k, n| n == 300 ? throw(:out, n) : k[].itself }.run { (1..).each { ask.perform(_1) } }
    end
    expect([count.call, thrown, log]).to eq [:returned, 300, [Ruffian::Unwind, :ensure]]
  end
end
