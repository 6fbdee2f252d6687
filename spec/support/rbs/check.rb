# frozen_string_literal: true

# Checks the signatures in a directory against the gem: ruby -Ilib spec/support/rbs/check.rb sig
#
# Every public method must have a signature, and the scripts in calls/ must call it under RBS's
# runtime tester. The specs cannot serve for that: the tester wraps each block, which makes every
# `on` clause an escaping one, and adds frames to backtraces.

require "set"
require "rbs"
require "rbs/test"
require "rspec/core"
require "ruffian"
require "ruffian/minitest"
require "ruffian/rspec"
require_relative "public_api"
require_relative "audit"

audit = Signatures::Audit.new(ARGV.shift, Signatures::PublicApi.new(Ruffian))
faults = audit.faults_of { Dir[File.join(__dir__, "calls/*.rb")].each { |file| load file, true } }
faults.empty? ? puts(audit.summary) : abort(faults.join("\n"))
