# frozen_string_literal: true

# Its gemspec alone defines the module, so the module is no sign that the gem is loaded.
if defined?(Dry::Effects) && Dry::Effects.respond_to?(:yield)
  raise LoadError, "ruffian/dry_effects takes the place of dry-effects, which is already loaded; remove dry-effects " \
                   "from the Gemfile, or require ruffian/dry_effects before anything requires it"
end

require_relative "../ruffian"

module Ruffian
  # The workings of `Dry::Effects`: the API of Nikita Shilnikov's dry-effects, on Ruffian's runtime.
  module DryEffects; end
  private_constant :DryEffects
end

require_relative "dry_effects/undefined"
require_relative "dry_effects/errors"
require_relative "dry_effects/calls"
require_relative "dry_effects/registry"
require_relative "dry_effects/mixin"
require_relative "dry_effects/clock"
require_relative "dry_effects/exit"
require_relative "dry_effects/lookup"
require_relative "dry_effects/stack"
require_relative "dry_effects/variable"
require_relative "dry_effects/builders"
require_relative "dry_effects/constructors"
require_relative "dry_effects/extensions"
require_relative "dry_effects/require_paths"
