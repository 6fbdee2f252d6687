# frozen_string_literal: true

RSpec.describe "Reading bytecode" do
  let(:unreadable) { "has bytecode that Ruffian does not know" }

  # The listing of `{ |k, v| ... }` with this body, as `InstructionSequence#to_a` gives it.
  def listing(*body, locals: %i[k v], parameters: { lead_num: 2 })
    ["YARVInstructionSequence/SimpleDataFormat", 4, 0, 1, { arg_size: locals.size }, "block", "-", "-", 1, :block, locals,
     parameters, [], body]
  end

  def call(method, count) = { mid: method, flag: 0, orig_argc: count }

  def push_k = [:getlocal, 4, 0]

  def push_v = [:getlocal, 3, 0]

  def resuming_with(*argument) = listing(push_k, *argument, [:opt_aref, call(:[], 1)], [:leave])

  # Each builds one value from `operand`, as the later Rubies' instruction definitions have it.
  def later_expressions(operand)
    [[operand, [:putchilledstring, "a"], [:concatstrings, 2]],
     [[:newarray, 0], operand, [:pushtoarray, 1]],
     [[:newarray, 0], operand, [:concattoarray]],
     [[:newarray, 0], operand, [:pushtoarraykwsplat]],
     [operand, [:opt_duparray_send, [1, 2], :include?, 1]],
     [operand, [:putstring, "C"], [:opt_newarray_send, 2, 4]],
     [[:opt_ary_freeze, [], call(:freeze, 0)], [:opt_hash_freeze, {}, call(:freeze, 0)], operand, [:newarray, 3]],
     [[:putself], operand, push_v, [:sendforward, call(:work, 1), nil]],
     [[:putself], operand, push_v, [:invokesuperforward, call(nil, 1), nil]],
     [[:opt_getconstant_path, [:Object]], [:putnil], [:swap], operand, [:opt_new, call(:new, 1), :slow],
      [:opt_send_without_block, call(:initialize, 1)], %i[jump done],
      :slow, [:opt_send_without_block, call(:new, 1)], [:swap], :done, [:pop]]]
  end

  it "follows k past the instructions of Ruby 3.4 and 4.0" do
    expect(later_expressions(push_v).map { native.read_bytecode(resuming_with(*_1)) }).to all(be_nil)
  end

  it "sees k go into each of them" do
    expect(later_expressions(push_k).map { native.read_bytecode(resuming_with(*_1)) }).to all(include("passes k"))
  end

  it "takes Ruby 3.4's `...` for a splat" do
    forwarding = listing([:putself], push_v, [:sendforward, call(:work, 0), nil], [:leave], locals: [:"..."], parameters: {})
    expect(native.read_bytecode(forwarding)).to include("splat")
  end

  it "takes Ruby 3.4's `it`, which the parameters do not mention, for k" do
    returning_it = listing([:getlocal, 3, 0], [:leave], locals: [2], parameters: { ambiguous_param0: true })
    expect(native.read_bytecode(returning_it)).to include("returns or passes k")
  end

  it "gives up on an unknown instruction" do
    expect(native.read_bytecode(resuming_with([:opt_from_the_future]))).to eq(unreadable)
  end

  it "gives up when the stack does not add up" do
    expect([resuming_with(push_v, push_v), resuming_with].map { native.read_bytecode(_1) }).to all(eq(unreadable))
  end

  it "gives up on what is no listing" do
    [nil, [], listing, listing([]), listing(%i[jump nowhere]), listing([:newarray, -1]), listing([:send, 1, 2])]
      .each { |nonsense| expect(native.read_bytecode(nonsense)).to eq(unreadable) }
  end

  it "knows every instruction of this Ruby, but those that read locals unseen and those it never emits" do
    expect(unknown_instructions(RubyVM::INSTRUCTION_NAMES)).to be_empty
  end

  it "reads every method and block of a large part of the standard library", :slow do
    files = Dir[File.join(RbConfig::CONFIG["rubylibdir"], "{*,rdoc/*,net/*,irb/*,rubygems/*}.rb")]
    pending = files.map { |file| RubyVM::InstructionSequence.compile_file(file) }
    unread = []
    count = 0
    while (code = pending.pop)
      code.each_child { |child| pending << child }
      count += 1
      unread << code if %i[method block].include?(code.to_a[9]) && native.read_bytecode(code.to_a) == unreadable
    end
    expect(count).to be > 3000
    expect(unread).to be_empty
  end

  describe "the check at load", :slow do
    let(:program) { <<~RUBY }
      require "ruffian"
      E = Ruffian::Effect.new
      handler = Ruffian.handler.on(E) { |k, v| k[v] + 1 }.on(Ruffian::Effect.new) { |k| k[] }
      p handler.clauses.map(&:kind), handler.run { E.perform(1) }
    RUBY

    it "is silent on this Ruby" do
      expect(ruby_process("-w", "-e", program)).to have_attributes(out: "[:scoped, :in_place]\n2\n", err: "")
    end

    it "falls back to fibers, with one warning, on a Ruby that numbers its locals otherwise" do
      renumber = "RubyVM::InstructionSequence.prepend(Module.new { def to_a = super.tap { _1[10] += [:extra] } })"
      result = ruby_process("-e", renumber, "-e", program)
      expect(result.out).to eq("[:escaping, :escaping]\n2\n")
      expect(result.err.lines).to contain_exactly(/cannot read the bytecode.*fiber/)
    end
  end
end
