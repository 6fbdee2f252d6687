# frozen_string_literal: true

require "logger"
require "rails"
require_relative "../ruffian"
require_relative "internal/library_state"

module Ruffian
  # Makes handlers follow a request or a job through Rails.
  module Rails
    Patch = LibraryState::Patch
    private_constant :Patch
  end
end

require_relative "rails/aborts"
require_relative "rails/carried_readers"
require_relative "rails/controller"
require_relative "rails/declarations"
require_relative "rails/declared"
require_relative "rails/executor_thread"
require_relative "rails/job"
require_relative "rails/lazy_body"
require_relative "rails/middleware"
require_relative "rails/railtie"
require_relative "rails/rescues"
