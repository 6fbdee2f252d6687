# frozen_string_literal: true

# A Rails application in this process, for the examples in railtie/ and boundary/.
require "logger"
require "stringio"
require "timeout"
require "rails"
require "action_controller/railtie"
require "active_job/railtie"
require "active_record/railtie"
require "global_id/railtie"
require "ruffian"
require_relative "../support/clause_kinds"

ENV["RAILS_ENV"] = "test"
ENV["DATABASE_URL"] = "sqlite3:#{ENV.fetch("DATABASE")}?pool=10&timeout=5000&checkout_timeout=2"
LOG = StringIO.new

module Trial
  class Application < Rails::Application
    config.load_defaults Rails::VERSION::STRING.to_f
    config.root = File.dirname(ENV.fetch("DATABASE"))
    config.eager_load = false
    config.cache_classes = false
    config.logger = ActiveSupport::TaggedLogging.new(ActiveSupport::Logger.new(LOG))
    config.secret_key_base = "x" * 32
    config.active_support.deprecation = :log
    config.filter_parameters += [:iban]
    config.i18n.available_locales = %i[en fr de]
    config.active_job.queue_adapter = :inline
    config.active_support.isolation_level = ENV["ISOLATION_LEVEL"].to_sym if ENV.key?("ISOLATION_LEVEL")
  end
end
Rails.application.initialize!
ActiveRecord::Base.connection.create_table(:rows) { |table| table.string :name }

class Row < ActiveRecord::Base; end

class Current < ActiveSupport::CurrentAttributes
  attribute :user
end

Std = Ruffian::Standard
Tenant = Std::Reader.named(:tenant, default: "public")
ActionController::Base.prepend_view_path(File.join(__dir__, "views"))

module Requests
  def controller(parent = ActionController::Base, &)
    stub_const("PagesController", Class.new(parent, &))
    Rails.application.routes.draw { root "pages#show" }
    PagesController
  end

  # The block is a middleware outside all of Rails' own. A server reads the body after it has returned.
  def request(path = "/", &outside)
    app = ->(env) { outside ? outside.call { Rails.application.call(env) } : Rails.application.call(env) }
    # Live would share the executor of an example's own thread.
    Thread.new { Rack::MockRequest.new(app).get(path, "SERVER_PROTOCOL" => "HTTP/1.1", "HTTP_VERSION" => "HTTP/1.1") }
          .tap { _1.report_on_exception = false }.value
  end

  def payloads_of(pattern, &)
    [].tap { |payloads| ActiveSupport::Notifications.subscribed(->(*, payload) { payloads << payload.dup }, pattern, &) }
  end
end

RSpec.configure do |config|
  config.include Requests
  config.before do
    LOG.reopen(+"")
    Row.delete_all
  end
  # A hang must fail, even where it is deaf to interrupts.
  config.around do |example|
    watchdog = Thread.new { (sleep(60) && warn("#{example.full_description} hangs")) || exit!(1) }
    Rails.application.executor.wrap(&example)
  ensure
    watchdog.kill
  end
end
