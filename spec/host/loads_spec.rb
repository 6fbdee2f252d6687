# frozen_string_literal: true

require "tmpdir"

RSpec.describe "A scoped clause that runs while its file is loading", :fiberless, :slow do
  def output_with(file, main)
    Dir.mktmpdir do |directory|
      File.write("#{directory}/routes.rb", file)
      ruby_output("Route = Ruffian::Effect.new; path = #{"#{directory}/routes.rb".dump}; #{main}")
    end
  end

  it "can name the class that is being autoloaded, and moves no body once that has loaded" do
    expect(output_with(<<~FILE, <<~MAIN)).to eq "[[1], true]\n"
      class Routes
        Entry = Struct.new(:path)
        COLLECT = Ruffian.handler.on(Route) { |k, path| [Routes::Entry.new(path), *k[]] }
        TABLE = COLLECT.run { Route.perform(1) && nil }
      end
    FILE
      autoload :Routes, path
      p [Routes::TABLE.map(&:path), Routes::COLLECT.run { Fiber.current } == Fiber.current]
    MAIN
  end

  it "can require that file" do
    file = "p Ruffian.handler.on(Route) { |k| [k[require(__FILE__)]] }.run { Route.perform }"
    expect(output_with(file, "require path")).to eq "[false]\n"
  end

  it "can do either through a method that it calls on self" do
    expect(output_with(<<~FILE, "autoload :Routes, path; Routes")).to eq "[false]\n[Routes]\n"
      class Routes
        def self.again = require(__FILE__)
        def self.owner = ::Routes
        p Ruffian.handler.on(Route) { |k| [k[again]] }.run { Route.perform }
        p Ruffian.handler.on(Route) { |k| [k[owner]] }.run { Route.perform }
      end
    FILE
  end

  it "leaves the locks with the body if such a method requires only another file" do
    expect(output_with(<<~FILE, "autoload :Routes, path; Routes")).to eq "[Routes,false]\n"
      class Routes
        def self.dump(value) = [require("set"), value.join(",")].last
        puts "[\#{Ruffian.handler.on(Route) { |k| dump(k[]) }.run { [Route.perform || ::Routes, require(__FILE__)] }}]"
      end
    FILE
  end

  it "moves no body if it needs neither" do
    file = "class Routes; p Ruffian.handler.on(Route) { |k| Array(k[]) }.run { Fiber.current } == Fiber.current; end"
    expect(output_with(file, "autoload :Routes, path; Routes")).to eq "true\n"
  end
end
