# frozen_string_literal: true

require "fileutils"
require "tmpdir"

RSpec.describe "requiring ruffian/dry_effects", :slow do
  # Yields the lib directory of something that looks like the gem.
  def with_gem
    Dir.mktmpdir do |lib|
      FileUtils.mkdir_p("#{lib}/dry/effects")
      %w[dry-effects.rb dry/effects.rb dry/effects/handler.rb].each do |file|
        File.write("#{lib}/#{file}", "module Dry; module Effects; def self.yield(*) = :theirs; end; end")
      end
      yield lib
    end
  end

  let(:requires) { "p %w[dry-effects dry/effects dry/effects/handler].map { |path| require path }" }

  it "makes dry-effects' requires do nothing, whether the gem is absent, present or added later" do
    with_gem do |lib|
      outputs = [ruby_output(requires, "-w", "-rruffian/dry_effects"), ruby_output(requires, "-I", lib, "-rruffian/dry_effects"),
                 ruby_output("$:.unshift #{lib.dump}; #{requires}", "-rruffian/dry_effects")]
      expect(outputs).to all(eq("[false, false, false]\n"))
    end
  end

  it "refuses if the gem is loaded" do
    result = with_gem { |lib| ruby_process("-I", lib, "-rdry/effects", "-rruffian/dry_effects", "-e", "") }
    expect(result.err).to include("dry-effects, which is already loaded; remove dry-effects", "LoadError")
  end

  it "shadows none of the gem's files, and is not loaded by Ruffian itself" do
    expect(Dir.glob("lib/{,former_paths/}dry*", base: Subprocess::ROOT)).to be_empty
    expect(ruby_output("Ruffian::Standard; p defined?(Dry)")).to eq("nil\n")
  end

  it "loads concurrent-ruby when a pool is first used" do
    expect(ruby_output(<<~RUBY, "-rruffian/dry_effects")).to eq("[nil, [1]]\n")
      extend Dry::Effects.Parallel, Dry::Effects::Handler.Parallel
      p(with_parallel { [defined?(Concurrent), join([par { 1 }])] })
    RUBY
  end

  it "says so if concurrent-ruby is missing" do
    result = ruby_process("--disable-gems", "-rruffian/dry_effects", "-e", <<~RUBY)
      $LOAD_PATH.reject! { |path| File.exist?("\#{path}/concurrent.rb") }
      extend Dry::Effects.Defer, Dry::Effects::Handler.Defer
      with_defer { defer { 1 } }
    RUBY
    expect(result.err).to include("defer needs the concurrent-ruby gem")
  end

  it "knows dry-effects' extensions, and sets each up once" do
    expect(ruby_output(<<~RUBY, "-rruffian/dry_effects")).to eq("set up\n[true, true]\nUnknown extension: :rails\n")
      Dry::Effects.register_extension(:mine) { puts "set up" }
      Dry::Effects.load_extensions(:rspec, :active_support_tagged_logging, :mine, :mine)
      p %i[auto_inject system].map { |name| Dry::Effects.available_extension?(name) }
      Dry::Effects.load_extensions(:rails) rescue puts $!.message[/[^;]*/]
    RUBY
  end

  it "loads all that tagged logging needs" do
    expect(ruby_output(<<~RUBY, "-rruffian/dry_effects", "-rlogger")).to eq("[job] done\n")
      Dry::Effects.load_extensions(:active_support_tagged_logging)
      ActiveSupport::TaggedLogging.new(Logger.new($stdout)).tagged("job") { |logger| logger.info("done") }
    RUBY
  end
end
