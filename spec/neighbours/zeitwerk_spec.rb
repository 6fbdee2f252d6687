# frozen_string_literal: true

require "fileutils"
require "tmpdir"

RSpec.describe "effects that Zeitwerk reloads", :slow do
  # What a script prints, given `loader`, `write(path, code)` and `complaint { }`.
  def output_with(files, script, *flags)
    Dir.mktmpdir do |root|
      FileUtils.mkdir_p(files.keys.map { |path| File.dirname("#{root}/#{path}") })
      files.each { |path, code| File.write("#{root}/#{path}", code) }
      result = ruby_process(*flags, "-rruffian", "-rzeitwerk", "-e", <<~RUBY + script, chdir: root)
        def write(path, code) = File.write(path, code)
        def complaint = begin; yield; rescue => e; puts e.message; end
        loader = Zeitwerk::Loader.new.tap { _1.push_dir(".") }.tap(&:enable_reloading).tap(&:setup)
      RUBY
      result.out + result.err
    end
  end

  {
    "define_effects at the top level" => ["failure.rb", "Ruffian.define_effects(Object, Failure: %i[Declined])", ""],
    "Effect.new at the top level" => ["failure.rb", "Failure = Ruffian::Effect.new\nDeclined = Ruffian::Effect.new(Failure)", ""],
    "a file in a directory's module" => ["shop/failure.rb", "Ruffian.define_effects(Shop, Failure: :Declined)", "Shop::"],
    "a module's own file" => ["shop.rb", "module Shop; Ruffian.define_effects(self, Failure: :Declined); end", "Shop::"]
  }.each do |style, (path, code, prefix)|
    context "when made by #{style}" do
      it "are made anew by each reload, with no warning, whichever is used first" do
        expect(output_with({ path => code }, <<~RUBY, "-W1")).to eq("[true, true, \"#{prefix}Declined\"]\n" * 3)
          seen = [#{prefix}Failure]
          3.times do |round|
            loader.reload
            loader.eager_load if round == 1
            #{prefix}Failure if round == 2
            #{"#{prefix}Failure" if path.include?("/")}
            declined = #{prefix}Declined
            p [!seen.include?(declined.parent), declined.parent == #{prefix}Failure, declined.name]
            seen << declined.parent
          end
        RUBY
      end

      it "are named as left over, be it the handler's or the performed one" do
        lines = output_with({ path => code }, <<~RUBY).lines.grep(/no handler/)
          handler = Ruffian.handler.rescue(#{prefix}Failure) { :rescued }
          declined = #{prefix}Declined
          loader.reload
          #{prefix}Failure
          complaint { handler.run { #{prefix}Declined.perform } }
          complaint { Ruffian.handler.rescue(#{prefix}Failure) { :rescued }.run { declined.perform } }
        RUBY
        expect(lines).to match [/a handler of #{prefix}Failure is left over from before a reload/,
                                /this effect is left over from before a reload/]
      end
    end
  end

  it "follows edits: an effect is added, removed, or moved to a file of its own" do
    files = { "failure.rb" => "Ruffian.define_effects(Object, Failure: %i[Declined Expired])" }
    expect(output_with(files, <<~RUBY)).to eq(%(["Declined", "Stolen"]\nuninitialized constant Expired\n))
      Failure
      write "failure.rb", "Ruffian.define_effects(Object, Failure: %i[Stolen])"
      write "declined.rb", "Declined = Ruffian::Effect.new(Failure)"
      2.times { loader.reload }
      loader.eager_load
      p Failure.children.map(&:name)
      begin; Expired; rescue NameError => e; puts e.message.lines.first; end
    RUBY
  end

  it "recovers from a file that failed to load" do
    good = "Ruffian.define_effects(Object, Failure: %i[Declined])"
    expect(output_with({ "failure.rb" => "#{good}; raise 'typo'" }, <<~RUBY)).to eq("typo\ntrue\n")
      complaint { Failure }
      write "failure.rb", #{good.dump}
      loader.reload
      p Failure == Declined.parent
    RUBY
  end

  it "leaves alone what is not reloaded, and still refuses a name that another file has taken" do
    files = { "failure.rb" => "Ruffian.define_effects(Object, Failure: :Declined, parent: Root)",
              "other.rb" => "Ruffian.define_effects(Object, Other: :Declined)" }
    expect(output_with(files, <<~RUBY)).to match(/\A\[true, true\]\nDeclined would be defined twice/)
      Root = Ruffian::Effect.new
      Kept = Failure.children.first
      loader.reload
      p [Ruffian.handler.answer(Root) { true }.run { Declined.perform }, Kept != Declined]
      complaint { Other }
    RUBY
  end

  it "does not blame a reload for two effects that merely share a name" do
    expect(output_with({}, <<~RUBY)).to include("a different effect that is also called Log")
      first, second = Array.new(2) { Ruffian::Effect.new(name: "Log") }
      complaint { Ruffian.handler.answer(first) { loader }.run { second.perform } }
    RUBY
  end
end
