# frozen_string_literal: true

require "tmpdir"

namespace :soak do
  desc "Serve concurrent requests under Puma and in async tasks, and check that none sees another's tenant"
  task :tenants, [:requests] => :compile do |_, arguments|
    Dir.mktmpdir do |directory|
      %w[puma async].each do |server|
        sh({ "DATABASE" => File.join(directory, "shop.sqlite3") },
           RbConfig.ruby, "-Ilib", "spec/rails/load/#{server}.rb", arguments.fetch(:requests, "20000"))
      end
    end
  end
end

namespace :bench do
  desc "Measure what the Railtie adds to a request, and Batch beside its rivals"
  task(rails: :compile) { ruby "-Ilib", "bench/rails.rb" }
end

task bench: "bench:rails"
