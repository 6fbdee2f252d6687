# frozen_string_literal: true

require "fileutils"
require "timeout"

ENV["RAILS_ENV"] = "test"
require_relative "../config/environment"

# What rspec-rails would give.
module Requests
  delegate :get, :post, :response, to: :session

  def session = @session ||= ActionDispatch::Integration::Session.new(Rails.application)
  def json = JSON.parse(response.body)
  def in_store(name, &) = Rails.application.executor.wrap { Tenant.with(Store.find_by!(name:), &) }

  # Rails 7 frames a streamed page in chunks itself.
  def page = response.body.gsub(/(\A|\r\n)\h+\r\n/, "")

  def queries_of(table, &)
    statements = []
    ActiveSupport::Notifications.subscribed(->(*, payload) { statements << payload[:sql] }, "sql.active_record", &)
    statements.grep(/FROM "#{table}"/).size
  end
end

RSpec.configure do |config|
  config.include Requests
  config.before { Rails.application.executor.wrap { Order.unscoped.delete_all } }
end
