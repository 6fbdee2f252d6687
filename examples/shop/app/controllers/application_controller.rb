# frozen_string_literal: true

# Runs each action for the store in its path.
class ApplicationController < ActionController::Base
  # The example has no sessions to forge.
  skip_forgery_protection

  # Without this header, Rack::ETag would read each stream to its end before sending it.
  before_action { response.headers["Last-Modified"] = Time.now.httpdate }

  around_action { |_, action| Tenant.with(Store.find_by!(name: params[:store]), &action) }

  rescue_from(ActiveRecord::RecordNotFound) { head :not_found }
end
