# frozen_string_literal: true

require "ruffian/rails"
require_relative "../trial"

Ruffian.define_effects(Object, Payment: %i[Declined Expired])
