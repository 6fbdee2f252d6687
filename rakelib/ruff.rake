# frozen_string_literal: true

require "json"
require "tmpdir"

# Runs the specs of a checkout of Ruff, unchanged, against Ruffian.
module RuffSuite
  LIB = File.expand_path("../lib", __dir__)
  # It looks at the objects that Ruff passes to `Fiber.yield`.
  EXPECTED_FAILURES = ["Ruffian::Effect#perform yields a Ruff::Throws::Eff object"].freeze

  # The suite's `bundler/setup` would put Ruff's own lib/ first, so a file that loads Ruffian stands in for it.
  SETUP = <<~RUBY.freeze
    require "ruff"
    RSpec.configure do |config|
      config.after(:suite) do
        strangers = $LOADED_FEATURES.grep(%r{/lib/ruff(/|\\.rb)}).reject { |file| file.start_with?(#{LIB.dump}) }
        raise "Ruff itself was loaded: \#{strangers}" unless strangers.empty? && Ruff.equal?(Ruffian)
      end
    end
  RUBY

  def self.report(specs)
    # The suite writes a status file into the working directory.
    Dir.mktmpdir do |scratch|
      Dir.mkdir(File.join(scratch, "bundler"))
      File.write(File.join(scratch, "bundler/setup.rb"), SETUP)
      system({ "RUBYOPT" => nil }, RbConfig.ruby, "-I", scratch, "-I", LIB, "-I", specs,
             Gem.bin_path("rspec-core", "rspec"), "--format", "json", "--out", "report.json", specs, chdir: scratch)
      JSON.parse(File.read(File.join(scratch, "report.json")))
    end
  end

  def self.problems(report)
    unexpected = report["examples"].reject do |example|
      example["status"] == (EXPECTED_FAILURES.include?(example["full_description"]) ? "failed" : "passed")
    end
    problems = unexpected.map { |example| example.values_at("full_description", "status", "exception").join(": ") }
    broken = report["examples"].empty? || report["summary"]["errors_outside_of_examples_count"].positive?
    broken ? problems + report.fetch("messages", ["no examples ran"]) : problems
  end
end

namespace :spec do
  desc "Run Ruff's own specs against Ruffian; RUFF_CHECKOUT names a clone of github.com/Nymphium/ruff"
  task ruff: :compile do
    specs = File.expand_path("spec", ENV.fetch("RUFF_CHECKOUT") { abort "Set RUFF_CHECKOUT to a clone of Ruff." })
    abort "#{specs} does not hold Ruff's specs." unless File.file?(File.join(specs, "ruff_spec.rb"))

    report = RuffSuite.report(specs)
    problems = RuffSuite.problems(report)
    abort problems.join("\n") unless problems.empty?

    puts "#{report["summary_line"]}, as expected: #{RuffSuite::EXPECTED_FAILURES.join("; ")}"
  end
end
