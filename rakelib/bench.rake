# frozen_string_literal: true

desc "Run every benchmark (several minutes)"
task bench: %w[bench:by_hand bench:peers bench:growth bench:names bench:suite bench:rust]

namespace :bench do
  { by_hand: "Compare with hand-written Ruby",
    peers: "Compare with Ruff, dry-effects and the VM's floors",
    growth: "Measure how costs grow, and what the gem costs other code",
    names: "Time an effect's first name in a Rails application",
    suite: "Run the programs of effect-handlers-bench" }.each do |name, description|
    desc description
    task(name => :compile) { ruby "-Ilib", "bench/#{name}.rb" }
  end

  desc "Benchmark the core alone, and MiniEff's engines"
  task(:rust) { sh "cargo bench --locked --quiet --bench '*' -p ruffian-core -p ruffian-calculus" }
end
