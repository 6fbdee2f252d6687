# frozen_string_literal: true

desc "Mix resumes, aborts, errors and dropped continuations, and check that nothing piles up"
task :soak, [:operations] => :compile do |_, arguments|
  ruby "-Ilib", "bench/soak.rb", arguments.fetch(:operations, "10000000")
end

namespace :soak do
  task(short: :compile) { ruby "-Ilib", "bench/soak.rb", "500000" }
end
