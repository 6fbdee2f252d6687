# frozen_string_literal: true

require_relative "ruffian/version"
require_relative "ruffian/builtin"
require_relative "ruffian/errors"
require_relative "ruffian/faults"
require_relative "ruffian/crossing"
require_relative "ruffian/extension"
require_relative "ruffian/effect"
require_relative "ruffian/handler"
require_relative "ruffian/continuation"
require_relative "ruffian/everyday"
require_relative "ruffian/self_check"

# One-shot algebraic effects that form a hierarchy, with the API of the Ruff gem.
#
# The extension defines `Ruffian.handler` and `Ruffian.capture`.
module Ruffian
  autoload :Standard, File.join(__dir__, "ruffian/standard")
  autoload :Calculus, File.join(__dir__, "ruffian/calculus")

  # Makes an effect. It takes what `Effect.new` takes.
  def self.instance(...) = Effect.new(...)

  SelfCheck.run
end
