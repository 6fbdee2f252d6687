# frozen_string_literal: true

class ApplicationJob < ActiveJob::Base
  carry_readers Tenant
end
