# frozen_string_literal: true

require_relative "../ruff"
require_relative "../ruffian/standard"
