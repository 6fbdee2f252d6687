# frozen_string_literal: true

require_relative "../suite/cases"
require_relative "../suite/programs"

Suite::CASES.each do |program, known|
  Workloads.define(program.name) do |input|
    expected = [known.small, known.large].to_h[input]
    lambda do |count|
      count.times do
        output = Suite.public_send(program, input)
        abort "#{program}(#{input}) gave #{output}, not #{expected}" if expected && output != expected
      end
    end
  end
end

# Only a new thread has the larger stacks that the environment asks for.
Workloads.define("handler_sieve on a thread") do |input|
  work = Workloads::ALL.fetch("handler_sieve").call(input)
  Thread.report_on_exception = false
  ->(count) { Thread.new { work.call(count) }.join }
end
