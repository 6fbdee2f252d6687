# frozen_string_literal: true

# Reverse-mode differentiation, after Wang and others: each operation's clause resumes, and then
# passes the gradient back.
require "ruffian"

Number = Struct.new(:value, :gradient)
Multiply = Ruffian::Effect.new

backward = Ruffian.handler.to { |result| result.gradient = 1.0 }.on(Multiply) do |k, left, right|
  product = Number.new(left.value * right.value, 0.0)
  k[product]
  left.gradient += right.value * product.gradient
  right.gradient += left.value * product.gradient
end

Workloads.define("gradient") do
  lambda do |count|
    x = Number.new(1.0, 0.0)
    backward.run { count.times.inject(x) { |power, _| Multiply.perform(power, x) } }
    raise "wrong gradient: #{x.gradient}" unless x.gradient == count + 1
  end
end
