# frozen_string_literal: true

# An application of your own has a Gemfile instead, with: gem "ruffian", require: "ruffian/rails"
$LOAD_PATH.unshift(File.expand_path("../../../lib", __dir__))
require "logger"
