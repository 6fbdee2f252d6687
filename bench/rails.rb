# frozen_string_literal: true

# What the Railtie adds to a request, and Batch beside the other ways to load a list's authors.
require_relative "library"
require_relative "rounds"
require_relative "table"

def worker(railtie:, &block)
  Bench::Library.open(:ruffian, ["rails"], env: { "RAILTIE" => ("1" if railtie) }, &block)
end

def percent(result) = format("%+.1f%%", (result.ratio - 1) * 100)

worker(railtie: false) do |bare|
  worker(railtie: true) do |railtie|
    # Two processes differ a little even with the same code.
    worker(railtie: false) do |twin|
      Bench::Table.start("A request", "Action", "µs without the Railtie", "The Railtie adds", "A second process adds",
                         "Allocations added")
      ["plain text", "a page of 20 rows"].each do |action|
        without, with, again = Bench::Rounds.compare(*[bare, railtie, twin].map { |library| [library, action] })
        Bench::Table.row(action, without.nanoseconds / 1000, percent(with), percent(again),
                         with.allocations - without.allocations)
      end
    end

    ways = ["N+1 loop", "includes", "Batch", "Dataloader"]
    Bench::Table.start("Posts with their authors, in ms", "Posts, and the wait for each query", *ways)
    [[100, 0], [100, 0.5], [1000, 0]].each do |posts, milliseconds|
      results = Bench::Rounds.compare(*ways.map { |way| [railtie, way, [posts, milliseconds]] })
      Bench::Table.row("#{posts}, #{milliseconds} ms", *results.map { |result| result.nanoseconds / 1e6 })
    end
  end
end
