# frozen_string_literal: true

# A hierarchy of exceptions as effects, handled coarsely, finely, and by resuming. The idea is from
# the paper in which Ruff's author, びしょ〜じょ, gave effects subtyping.
require "ruffian"

Failure      = Ruffian::Effect.new
Arithmetic   = Ruffian::Effect.new(Failure)
ZeroDivision = Ruffian::Effect.new(Arithmetic)
OutOfBounds  = Ruffian::Effect.new(Failure)

def quotient(dividend, divisor) = divisor.zero? ? ZeroDivision.perform(dividend) : dividend / divisor

def item(list, index) = list.fetch(index) { OutOfBounds.perform(index) }

def mean_of_first(list, count) = quotient(Array.new(count) { |index| item(list, index) }.sum, count)

coarse = Ruffian.handler.rescue(Failure) { |effect| "failed: #{effect.name}" }

fine = coarse.dup.rescue(OutOfBounds) { |_effect, index| "no item #{index}" }

# Unlike `rescue`, `answer` sends a value back to where the effect was performed.
resuming = Ruffian.handler.answer(Failure) { 0 }.to { |mean| "mean #{mean}" }

{ coarse:, fine:, resuming: }.each do |label, handler|
  results = [2, 0, 3].map { |count| handler.run { mean_of_first([4, 8], count) } }
  puts "#{label}: #{results.join("; ")}"
end
