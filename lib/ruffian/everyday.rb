# frozen_string_literal: true

require_relative "hierarchy"
require_relative "bridges"
require_relative "trace"
