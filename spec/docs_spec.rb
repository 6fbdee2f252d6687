# frozen_string_literal: true

require "tempfile"

RSpec.describe "the documentation", :slow do
  def run_page(path)
    ruby_process("spec/support/docs/run_page.rb", path, chdir: Subprocess::ROOT, env: { "LC_ALL" => "C.UTF-8" })
  end

  # A page that calls `exit` succeeds without its last line.
  def faults_of(path)
    result = run_page(path)
    return if result.status.success? && result.out.end_with?("The page ran to its end.\n")

    "#{result.err}(#{result.status})"
  end

  Dir.glob(["README.md", "docs/**/*.md"], base: Subprocess::ROOT).each do |page|
    it "has code in #{page} that does what the page says" do
      faults = faults_of(page)
      expect(faults).to be_nil, faults
    end
  end

  describe "the runner" do
    def faults_in(*blocks, fence: "ruby")
      Tempfile.create(["page", ".md"]) do |file|
        file.write(blocks.map { |code| "Text.\n```#{fence}\n#{code.chomp}\n```\n" }.join)
        file.flush
        faults_of(file.path)
      end
    end

    it "runs blocks in order, and checks the whole expression that ends at each claim" do
      expect(faults_in("Ask = Ruffian::Effect.new\nword = 'é' # => \"é\"", <<~'RUBY')).to be_nil
        Ruffian.handler
               .answer(Ask) { word }
               .run do
                 first = Ask.perform # => "é"
                 "#{first} # => no claim"
               end.size # => 15
        case word
        when "é" then 1 + 1 # => 2
        end
        [word]
        # => ["é"]
      RUBY
    end

    it "reports wrong values, claims that are not reached and wrong output, by line" do
      expect(faults_in("1 + 1 # => 3\ndef unused\n  1 # => 1\nend", "puts 'a'\n# >> b")).to include(
        ".md:3: expected 3, got 2", ".md:5: this `# =>` was never reached", ".md:10: this block printed:\na"
      )
    end

    it "accepts output that differs only in its positions" do
      expect(faults_in("puts \"  at \#{__FILE__}:\#{__LINE__}\"\n# >>   at app.rb:1")).to be_nil
    end

    it "reports an exception at its line, and a page that exits early" do
      expect(faults_in("1\nraise 'broken'")).to match(/\.md:4:.*broken/)
      expect(faults_in("exit")).to include("exit 0")
    end

    it "runs RSpec examples" do
      expect(faults_in("RSpec.describe('sums') { it('adds') { expect(1 + 1).to eq 2 } }")).to be_nil
      expect(faults_in("RSpec.describe('sums') { it('adds') { expect(1 + 1).to eq 3 } }")).to include("sums adds")
    end

    it "runs Minitest tests" do
      expect(faults_in("require 'minitest'\nclass Sums < Minitest::Test; def test_adds = assert_equal(3, 1 + 1); end"))
        .to include("Sums#test_adds")
    end

    it "leaves out a block that is marked skip" do
      expect(faults_in("raise 'broken'", fence: "ruby skip")).to be_nil
    end
  end
end
