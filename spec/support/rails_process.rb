# frozen_string_literal: true

require "tmpdir"

# Runs what needs Rails in a process of its own, since ActiveSupport changes core classes.
module RailsProcess
  # Rails 6.1 has no such setting.
  ISOLATION_LEVELS = Gem::Specification.find_all_by_name("railties", ">= 7").empty? ? [nil] : %w[thread fiber]

  def rails_process(*arguments, level: nil, env: {}, **options)
    Dir.mktmpdir do |directory|
      env = { "DATABASE" => File.join(directory, "test.sqlite3"), "ISOLATION_LEVEL" => level, **env }
      ruby_process(*arguments, env:, **options)
    end
  end

  def expect_examples_to_pass(*arguments, **options)
    result = rails_process(Gem.bin_path("rspec-core", "rspec"), "--options", File::NULL, "--order", "rand:#{RSpec.configuration.seed}",
                           *arguments, **options)
    expect(result.status).to be_success, "#{result.out}#{result.err}"
    expect(result.out).to match(/^[1-9]\d* examples, 0 failures$/)
  end
end

RSpec.configure { |config| config.include RailsProcess }
