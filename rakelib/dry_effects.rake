# frozen_string_literal: true

require "json"
require "tmpdir"

# Runs the specs of a checkout of dry-effects, unchanged, against `ruffian/dry_effects`.
module DryEffectsSuite
  LIB = File.expand_path("../lib", __dir__)
  INTEGRATION_EXAMPLES = 131
  # The checkouts that each extension's spec needs beside that of dry-effects, unless their gems are installed.
  EXTENSIONS = {
    "rspec_spec.rb" => [], "active_support/tagged_logging_spec.rb" => [],
    "auto_inject_spec.rb" => %w[dry-core dry-auto_inject],
    "system_spec.rb" => %w[dry-core dry-auto_inject dry-configurable dry-inflector dry-system]
  }.freeze

  # These stand in for the files that the suite's helper requires. Its `bundler/setup` would load the gem itself.
  STAND_INS = {
    "warning.rb" => "def Warning.ignore(*) = nil",
    "bundler/setup.rb" => <<~RUBY
      require "ruffian/dry_effects"
      # The suite's helpers and specs count on what dry-effects loads.
      require "concurrent"
      RSpec.configure do |config|
        # The "constructors" examples compare instances of the gem's private classes.
        config.filter_run_excluding full_description: / constructors /
        # Some examples expect 100 draws to reach both ends of a range.
        config.before { srand(1) }
        config.after(:suite) do
          raise "dry-effects itself was loaded" if Dry::Effects.const_defined?(:Frame)
        end
      end
    RUBY
  }.freeze

  class << self
    # Returns the summary of a run in which every example passed.
    def run(checkout, path, libraries: [], examples: 1..)
      report = report(File.join(checkout, "spec"), path, libraries)
      failures = report["examples"].reject { |example| example["status"] == "passed" }
      abort failures.map { |example| example.values_at("full_description", "exception").join(": ") }.join("\n") if
        failures.any?
      summary = "#{path}: #{report["summary_line"]}"
      whole = report["summary"]["errors_outside_of_examples_count"].zero? && examples.cover?(report["examples"].size)
      whole ? summary : abort([*report["messages"], summary].join("\n"))
    end

    def absent?(gem, checkout)
      !File.directory?(lib_of(gem, checkout)) && Gem::Specification.find_all_by_name(gem).none?
    end

    def lib_of(gem, checkout) = File.expand_path("../#{gem}/lib", checkout)

    private

    def report(specs, path, libraries)
      # The suite writes a status file into the working directory.
      Dir.mktmpdir do |scratch|
        Dir.mkdir(File.join(scratch, "bundler"))
        STAND_INS.each { |name, source| File.write(File.join(scratch, name), source) }
        system({ "RUBYOPT" => nil }, RbConfig.ruby, *[scratch, LIB, specs, *libraries].map { |lib| "-I#{lib}" },
               Gem.bin_path("rspec-core", "rspec"), "--require", "spec_helper", "--format", "json",
               "--out", "report.json", File.join(specs, path), chdir: scratch)
        JSON.parse(File.read(File.join(scratch, "report.json")))
      end
    end
  end
end

namespace :spec do
  desc "Run dry-effects' own specs against the layer; DRY_EFFECTS_CHECKOUT names a clone of it at v0.4.1"
  task dry_effects: :compile do
    checkout = File.expand_path(ENV.fetch("DRY_EFFECTS_CHECKOUT") { abort "Set DRY_EFFECTS_CHECKOUT to a clone." })
    abort "#{checkout} does not hold dry-effects' specs." unless File.directory?("#{checkout}/spec/integration")

    count = DryEffectsSuite::INTEGRATION_EXAMPLES
    puts DryEffectsSuite.run(checkout, "integration", examples: count..count)
    DryEffectsSuite::EXTENSIONS.each do |spec, gems|
      absent = gems.select { |gem| DryEffectsSuite.absent?(gem, checkout) }
      next puts "Skipping #{spec}: clone #{absent.join(", ")} beside dry-effects." if absent.any?

      libraries = gems.map { |gem| DryEffectsSuite.lib_of(gem, checkout) }
      puts DryEffectsSuite.run(checkout, "extensions/#{spec}", libraries:)
    end
  end
end

namespace :bench do
  desc "Compare ruffian/dry_effects with dry-effects, on the same source"
  task(dry_layer: :compile) { ruby "-Ilib", "bench/dry_layer.rb" }
end

task bench: "bench:dry_layer"
