# frozen_string_literal: true

require "minitest"
require_relative "minitest/assertions"
require_relative "minitest/class_helpers"

module Ruffian
  # Support for Minitest. Requiring this file adds it to every test class.
  module Minitest
    ::Minitest::Test.include(Assertions)
    ::Minitest::Test.extend(ClassHelpers)
  end
end
