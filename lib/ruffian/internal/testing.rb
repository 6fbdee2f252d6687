# frozen_string_literal: true

require_relative "../../ruffian"
require_relative "testing/expectation"
require_relative "testing/supervision"
require_relative "testing/tally"
require_relative "testing/watch"

module Ruffian
  # What the helpers for RSpec and for Minitest share.
  module Testing; end
  private_constant :Testing
end
