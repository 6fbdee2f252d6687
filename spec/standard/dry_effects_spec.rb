# frozen_string_literal: true

require "ruffian/standard"

RSpec.describe "the table of dry-effects' uses in docs/coming-from-dry-effects.md" do
  # What each row's recipe evaluates to. The recipes themselves are read from the page.
  results = {
    "Async" => 3, "Cache" => [1, 1], "Cmp" => %i[old new], "CurrentTime" => true, "Defer" => 1,
    "Env" => ["1", ENV.fetch("PATH")], "Fork" => :ann, "Implicit" => "ff", "Interrupt" => [true, :early],
    "Lock" => false, "Parallel" => [2, 4], "Random" => Random.new(42).rand(1..6), "Reader" => :ann,
    "Resolve" => :fake, "Retry" => 3, "State" => 1, "Timeout" => false, "Timestamp" => Time.at(2)
  }
  page = File.read(File.join(Subprocess::ROOT, "docs/coming-from-dry-effects.md"), encoding: "UTF-8")
  recipes = page[/^## Moving on to the standard effects.*/m].scan(/^\| (\w+) \| [^|]+ \| `(.*)` \|$/).to_h

  it "has a row for each of the 18" do
    expect([recipes.keys, recipes.size]).to eq([results.keys, 18])
  end

  results.each do |use, result|
    it "covers #{use}" do
      expect(Ruffian::Standard.module_eval(recipes.fetch(use).gsub("\\|", "|"))).to eq(result)
    end
  end
end
