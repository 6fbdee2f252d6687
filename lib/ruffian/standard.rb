# frozen_string_literal: true

require_relative "../ruffian"

module Ruffian
  # Ready-made effects and their handlers.
  module Standard; end
end

require_relative "standard/check"
require_relative "standard/cleanup"
require_relative "standard/facade"
require_relative "standard/operations"
require_relative "standard/provision"

require_relative "standard/async"
require_relative "standard/call1cc"
require_relative "standard/current_time"
require_relative "standard/defer"
require_relative "standard/delim_ctrl"
require_relative "standard/measure_time"
require_relative "standard/state"

require_relative "standard/batch"
require_relative "standard/cache"
require_relative "standard/choice"
require_relative "standard/deadline"
require_relative "standard/generator"
require_relative "standard/interrupt"
require_relative "standard/lock"
require_relative "standard/parallel"
require_relative "standard/random"
require_relative "standard/reader"
require_relative "standard/retry"
