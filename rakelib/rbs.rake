# frozen_string_literal: true

namespace :spec do
  desc "Check the RBS signatures against real calls of every public method"
  task(rbs: :compile) { ruby "-Ilib", "spec/support/rbs/check.rb", "sig" }
end
