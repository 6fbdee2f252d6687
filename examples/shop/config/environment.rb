# frozen_string_literal: true

require_relative "application"

Rails.application.initialize!

# So that one command starts the example.
Rails.application.executor.wrap do
  next if ActiveRecord::Base.connection.table_exists?(:stores)

  ActiveRecord::Migration.suppress_messages { load Rails.root.join("db/schema.rb") }
  load Rails.root.join("db/seeds.rb")
end
