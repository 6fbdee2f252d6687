# frozen_string_literal: true

require "ruff"

# The one-shot programs of effect-handlers-bench, written in Ruff's syntax from their descriptions.
module Suite
  Get = Ruff.instance
  Put = Ruff.instance
  Emit = Ruff.instance
  Read = Ruff.instance
  Stop = Ruff.instance
  Operator = Ruff.instance
  Prime = Ruff.instance
  Node = Struct.new(:left, :value, :right)
  NEWLINE = 10
  DOLLAR = 36

  class << self
    def countdown(state)
      Ruff.handler.on(Get) { |k| k[state] }.on(Put) { |k, value| k[state = value] }.run do
        while (current = Get.perform).positive?
          Put.perform(current - 1)
        end
        current
      end
    end

    def iterator(last) = summing { 0.upto(last) { |value| Emit.perform(value) } }

    def generator(height)
      tree = 1.upto(height).inject(nil) { |below, value| Node.new(below, value, below) }
      value, k = Ruff.handler.on(Emit) { |rest, item| [item, rest] }.to { nil }.run { visit(tree) }
      sum = 0
      while k
        sum += value
        value, k = k[]
      end
      sum
    end

    def parsing_dollars(lines) = summing { Ruff.handler.on(Stop) { nil }.run { feeding(lines) { count_dollars } } }

    def product_early(repeats)
      list = 0.upto(999).inject(nil) { |rest, value| [value, rest] }
      handler = Ruff.handler.on(Stop) { |_k, result| result }
      repeats.times.sum { handler.run { product(list) } }
    end

    def resume_nontail(count)
      handler = Ruff.handler.on(Operator) { |k, x| (x - (503 * k[]) + 37).abs % 1009 }
      1000.times.inject(0) do |initial, _|
        handler.run do
          count.downto(1) { |x| Operator.perform(x) }
          initial
        end
      end
    end

    def handler_sieve(limit) = Ruff.handler.on(Prime) { |k, _number| k[true] }.run { sieve(2, limit, 0) }

    private

    def summing(&)
      sum = 0
      Ruff.handler.on(Emit) { |k, value| k[sum += value] }.to { sum }.run(&)
    end

    def visit(node)
      return unless node

      visit(node.left)
      Emit.perform(node.value)
      visit(node.right)
    end

    # Line `i` of the simulated file has `i` dollars.
    def feeding(lines, &)
      line = left = 0
      Ruff.handler.on(Read) do |k|
        next Stop.perform if line > lines
        next k[DOLLAR] if (left -= 1) >= 0

        left = (line += 1)
        k[NEWLINE]
      end.run(&)
    end

    def count_dollars
      loop do
        dollars = 0
        dollars += 1 while (character = Read.perform) == DOLLAR
        character == NEWLINE ? Emit.perform(dollars) : Stop.perform
      end
    end

    def product(list)
      value, rest = list
      value.zero? ? Stop.perform(0) : value * product(rest)
    end

    def sieve(candidate, limit, sum)
      candidate += 1 until candidate >= limit || Prime.perform(candidate)
      return sum if candidate >= limit

      handler = Ruff.handler.on(Prime) { |k, number| (number % candidate).zero? ? k[false] : k[Prime.perform(number)] }
      handler.run { sieve(candidate + 1, limit, sum + candidate) }
    end
  end
end
