# frozen_string_literal: true

RSpec.describe "The kind of a clause" do
  def kind_of_clause(clause) = Ruffian.handler.on(Ruffian::Effect.new(name: "E"), &clause).clauses.first.kind

  def compile(source) = eval(source) # rubocop:disable Security/Eval

  ClauseShapes::BY_KIND.each do |kind, sources|
    sources.each_line(chomp: true) do |source|
      it("is #{kind} for #{source}") { expect(kind_of_clause(compile(source))).to eq(kind) }
    end
  end

  it "follows k past a method's forwarded arguments" do
    expect(ClauseShapes::FORWARDING.to_h { |source, _| [source, kind_of_clause(compile(source))] })
      .to eq(ClauseShapes::FORWARDING)
  end

  it "follows `it` as k", if: RUBY_VERSION >= "3.4" do
    expect(ClauseShapes::WITH_IT.to_h { |source, _| [source, kind_of_clause(compile(source))] })
      .to eq(ClauseShapes::WITH_IT)
  end

  it "is the same while coverage or a TracePoint is on" do
    clauses = [proc { |k, value| value ? k[1] : k[2] }, proc { |k| k[1] + 1 }]
    expect(TracePoint.new(:line, :b_return) { nil }.enable { clauses.map { kind_of_clause(_1) } }).to eq(%i[in_place scoped])
  end

  it "tells a lambda from a proc made of the same literal" do
    source = "Class.new { def self.made_by(maker) = send(maker) { |k| return k[1] } }"
    maker = compile(source)
    expect(%i[proc lambda proc].map { kind_of_clause(maker.made_by(_1)) }).to eq(%i[scoped in_place scoped])
  end

  def listings_read(&)
    listings = 0
    watch = TracePoint.new(:c_call) { |call| listings += 1 if call.method_id == :to_a && call.self.respond_to?(:disasm) }
    watch.enable(&)
    listings
  end

  it "is worked out once for each literal", :gc do
    literal = compile("->(n) { proc { |k| k[n] } }")
    expect(listings_read { 3.times { |n| kind_of_clause(literal.call(n)) } }).to eq(1)
  end

  it "is worked out once for bytecode that is frozen, as all of Ruby 4.0's is" do
    clause = compile("proc { |k| k[] }")
    RubyVM::InstructionSequence.of(clause).freeze
    expect(listings_read { 3.times { kind_of_clause(clause) } }).to eq(1)
  end

  it "is found by other threads after an interrupt lands in the analysis" do
    interrupt = TracePoint.new(:c_call) { |call| raise IOError if call.method_id == :to_a && call.self.respond_to?(:disasm) }
    clause = compile("proc { |k| k[] }")
    expect { interrupt.enable { kind_of_clause(clause) } }.to raise_error(IOError)
    expect(Thread.new { kind_of_clause(clause) }.value).to eq(:in_place)
  end

  it "is remembered for thousands of literals at once" do
    clauses = Array.new(2000) { compile("proc { |k| k[] }") }
    expect(listings_read { (clauses * 2).each { kind_of_clause(_1) } }).to eq(2000)
  end

  it "stays right while more literals come and go than are remembered", :slow do
    shapes = { in_place: "proc { |k| k[] }", scoped: "proc { |k| k[] + 1 }", escaping: "proc { |k| k }" }
    kept = shapes.transform_values { compile(_1) }
    expect(kept.transform_values { kind_of_clause(_1) }).to eq(shapes.to_h { |kind, _| [kind, kind] })
    expect(shapes.cycle(20_000).reject { |kind, source| kind_of_clause(compile(source)) == kind }).to be_empty
    expect(kept.reject { |kind, clause| kind_of_clause(clause) == kind }).to be_empty
  end

  it "is escaping for blocks nested past the limit, and is found for a very long one" do
    expect(kind_of_clause(compile("proc { |k| #{"tap { " * 60}1#{" }" * 60}; k[] }"))).to eq(:escaping)
    branches = Array.new(2000) { |n| "when #{n} then k[#{n}]" }.join("\n")
    expect(kind_of_clause(compile("proc { |k, v| case v\n#{branches}\nend }"))).to eq(:in_place)
  end
end
