# frozen_string_literal: true

require_relative "ruffian"

# Programs written for the Ruff gem run on Ruffian under their old names.
Ruff = Ruffian
