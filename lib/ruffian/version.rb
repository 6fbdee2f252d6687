# frozen_string_literal: true

module Ruffian
  VERSION = "0.1.0"
end
