# frozen_string_literal: true

require "tmpdir"
require_relative "../../ext/ruffian/cargo"

RSpec.describe "Another extension that performs effects" do
  let(:examples) { File.join(Subprocess::ROOT, "ext/ruffian/examples") }

  def build(into:)
    library = RuffianBuild::Cargo.compile("--quiet", "--example", "total", package: "ruffian-ext")
    FileUtils.cp(library, File.join(into, "total.#{RbConfig::CONFIG["DLEXT"]}"))
  end

  it "is answered, aborted, resumed later and collected", :slow do
    Dir.mktmpdir do |directory|
      build(into: directory)
      expect(ruby_output(<<~RUBY, "-I", directory, "-r", File.join(examples, "total.rb"))).to eq "6\n:aborted\n42\n"
        numbers = [1, 2, 3]
        p Ruffian.handler.answer(Total::Next) { numbers.shift }.run { Total.call }
        p Ruffian.handler.on(Total::Next) { :aborted }.run { Total.call }
        suspending = Ruffian.handler.on(Total::Next) { |k| k }
        waiting = suspending.run { Total.call }
        # More than the process has stacks for, unless they are freed.
        30_000.times { suspending.run { Total.call } }
        p waiting[40][2][nil]
      RUBY
    end
  end

  it "is quoted truly in the manual" do
    page = File.read(File.join(Subprocess::ROOT, "docs/minieff/from-ruby.md"), encoding: "UTF-8")
    expect(File.read(File.join(examples, "total.rs"))).to include page[/^```rust\n(.*?)^```/m, 1]
  end
end
