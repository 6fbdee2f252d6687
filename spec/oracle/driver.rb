# frozen_string_literal: true

require "json"

module Oracle
  # A MiniEff program, its Ruby translation, its clauses' kinds, and what each engine does with it.
  Case = Struct.new(:seed, :source, :ruby, :clauses, :engines, keyword_init: true)

  # Builds and asks the oracle's Rust half, which generates, translates and simplifies programs.
  class Driver
    ROOT = File.expand_path("../..", __dir__)

    def initialize
      system(*%w[cargo build --quiet --release --locked -p ruffian-calculus --example oracle],
             chdir: ROOT, exception: true)
      @program = File.expand_path("#{ENV.fetch("CARGO_TARGET_DIR", "target")}/release/examples/oracle", ROOT)
    end

    def generate(first_seed, count) = cases("generate", first_seed.to_s, count.to_s)

    def case_of(source) = cases("case", input: source).first

    # The programs that are one simplification away, shortest first.
    def simplifications(source) = cases("shrink", input: source)

    private

    def cases(*arguments, input: "") = Enumerator.new { |found| ask(arguments, input, &found) }

    def ask(arguments, input)
      IO.popen([@program, *arguments], "r+") do |pipe|
        pipe.write(input)
        pipe.close_write
        pipe.each_line { |line| yield Case.new(**JSON.parse(line, symbolize_names: true)) }
      end
      raise "`oracle #{arguments.join(" ")}` failed: #{Process.last_status}" unless Process.last_status.success?
    end
  end
end
