# frozen_string_literal: true

require_relative "boot"

require "rails"
require "action_controller/railtie"
require "active_job/railtie"
require "active_record/railtie"
require "global_id/railtie"
require "graphql"
require "ruffian/rails"

Batch = Ruffian::Standard::Batch

module Shop
  # Several stores in one database. The first part of each path names the store.
  class Application < Rails::Application
    config.load_defaults Rails::VERSION::STRING.to_f
    config.root = File.expand_path("..", __dir__)
    config.eager_load = Rails.env.production?
    config.cache_classes = Rails.env.production?
    config.log_level = :warn if Rails.env.production?
    config.logger = ActiveSupport::TaggedLogging.new(ActiveSupport::Logger.new(Rails.env.test? ? nil : $stdout))
    config.secret_key_base = SecureRandom.hex(32)
    config.filter_parameters += [:card]
    config.active_job.queue_adapter = :inline
    config.active_support.isolation_level = ENV["ISOLATION_LEVEL"].to_sym if ENV.key?("ISOLATION_LEVEL")
  end
end
