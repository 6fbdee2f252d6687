# frozen_string_literal: true

require_relative "ruffian/version"
require_relative "ruffian/internal/builtin"
require_relative "ruffian/errors"
require_relative "ruffian/internal/faults"
require_relative "ruffian/internal/crossing"
require_relative "ruffian/internal/library_state"
require_relative "ruffian/internal/extension"
require_relative "ruffian/internal/patches"
require_relative "ruffian/internal/fiber_state"
require_relative "ruffian/internal/captures"
require_relative "ruffian/internal/dropped_continuations"
require_relative "ruffian/internal/slot"
require_relative "ruffian/effect"
require_relative "ruffian/handler"
require_relative "ruffian/continuation"
require_relative "ruffian/restarts"
require_relative "ruffian/inherit"
require_relative "ruffian/hierarchy"
require_relative "ruffian/bridges"
require_relative "ruffian/filter_parameters"
require_relative "ruffian/trace"
require_relative "ruffian/internal/self_check"

# Files that have moved still load under their old names. An installed gem has this path already.
$LOAD_PATH << File.join(__dir__, "former_paths") unless defined?(Gem) && Gem.loaded_specs.key?("ruffian")

# One-shot algebraic effects that form a hierarchy, with the API of the Ruff gem.
#
# The extension defines `handler`, `capture`, `strict` and `strict=`.
module Ruffian
  autoload :Standard, File.join(__dir__, "ruffian/standard")
  autoload :Calculus, File.join(__dir__, "ruffian/calculus")

  # Makes an effect. It takes what `Effect.new` takes.
  def self.instance(...) = Effect.new(...)

  SelfCheck.run
end
