# frozen_string_literal: true

module Bench
  # Prints figures as a Markdown table, a row at a time.
  module Table
    module_function

    def start(title, *headings)
      puts "", "### #{title}", ""
      row(*headings)
      row("---", *["---:"] * (headings.size - 1))
    end

    def row(*cells) = puts("| #{cells.map { |cell| cell.is_a?(Numeric) ? figure(cell) : cell || "-" }.join(" | ")} |")

    def ratio(result) = "#{figure(result.ratio)} (#{result.spread.map { |bound| figure(bound) }.join("–")})"

    def figure(number)
      return format("%.2f", number).sub(/\.00\z/, "") if number < 10

      number.round.to_s.gsub(/(?<=\d)(?=(\d{3})+\z)/, ",")
    end
  end
end
