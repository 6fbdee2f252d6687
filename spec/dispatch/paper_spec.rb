# frozen_string_literal: true

RSpec.describe "The examples of the paper on effect subtyping" do
  before do
    stub_const("Paper::Exception", Ruffian::Effect.new)
    stub_const("Paper::RuntimeException", Ruffian::Effect.new(Paper::Exception))
    stub_const("Paper::ZeroDivisionException", Ruffian::Effect.new(Paper::RuntimeException))
    stub_const("Paper::IndexOutOfBoundsException", Ruffian::Effect.new(Paper::RuntimeException))
  end

  def div(dividend, divisor) = divisor.zero? ? Paper::ZeroDivisionException.perform : dividend / divisor

  def access(list, index) = (0...list.size).cover?(index) ? list[index] : Paper::IndexOutOfBoundsException.perform(index)

  it "handles a whole branch with one clause" do
    rough = Ruffian::Handler.new.on(Paper::RuntimeException) { puts "RTE" }
    expect { rough.run { div(10, 0) + 3 } }.to output("RTE\n").to_stdout
  end

  it "handles each leaf with its own clause" do
    accurate = Ruffian::Handler.new
                               .on(Paper::ZeroDivisionException) { puts "ZeroDivisionException" }
                               .on(Paper::IndexOutOfBoundsException) { |_k, at| puts "IndexOutOfBoundsException(#{at})" }
    expect { accurate.run { div(10, 0) } }.to output("ZeroDivisionException\n").to_stdout
    expect { accurate.run { puts access([1, 2], 2) } }.to output("IndexOutOfBoundsException(2)\n").to_stdout
  end

  it "takes the least of two clauses that match" do
    partial = Ruffian::Handler.new
                              .on(Paper::Exception) { puts "Exception" }
                              .on(Paper::ZeroDivisionException) { puts "ZeroDivisionException" }
    expect { partial.run { div(10, 0) } }.to output("ZeroDivisionException\n").to_stdout
    expect { partial.run { access([], 0) } }.to output("Exception\n").to_stdout
  end

  it "has a version in examples/", :slow do
    expect(ruby_process(File.join(Subprocess::ROOT, "examples/exceptions.rb")).out).to eq(<<~TEXT)
      coarse: 6; failed: ZeroDivision; failed: OutOfBounds
      fine: 6; failed: ZeroDivision; no item 2
      resuming: mean 6; mean 0; mean 4
    TEXT
  end
end
