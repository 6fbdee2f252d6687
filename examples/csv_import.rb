# frozen_string_literal: true

# An importer that reports each bad row as an effect, and offers two restarts: skip the row, or use another
# value. Its caller picks one for each kind of fault, or stops. Run it with: ruby -Ilib examples/csv_import.rb

require "csv"
require "ruffian"

# Reads products from CSV that has the columns sku, name and cents.
module CsvImport
  Product = Struct.new(:sku, :name, :cents)
  Problem = Struct.new(:row, :column, :text)

  Ruffian.define_effects(self, BadRow: [:DuplicateSku, { BadField: %i[MissingField BadNumber] }], takes: [Problem])

  class << self
    # Yields each product as it is read, so the file may be of any size.
    def each_product(input)
      skus = {}
      CSV.new(input, headers: true, skip_blanks: true).each.with_index(1) do |row, number|
        next unless (product = Ruffian.restartable(skip: -> {}) { read(row, number, skus) })

        skus[product.sku] = true
        yield product
      end
    end

    private

    def read(row, number, skus)
      sku, name, cents = %w[sku name cents].map { |column| field(number, column, row[column].to_s.strip, skus) }
      Product.new(sku, name, Integer(cents, 10))
    end

    # A value that the caller gives is checked in its turn.
    def field(number, column, text, skus)
      return text unless (fault = fault_in(column, text, skus))

      Ruffian.restartable(use: ->(value) { field(number, column, value.to_s.strip, skus) }) do
        fault.perform(Problem.new(number, column, text))
        raise ArgumentError, "row #{number} has a bad #{column}; pick a restart, or stop"
      end
    end

    def fault_in(column, text, skus)
      return MissingField if text.empty?
      return DuplicateSku if column == "sku" && skus.key?(text)

      BadNumber if column == "cents" && !text.match?(/\A\d+\z/)
    end
  end
end

if $PROGRAM_NAME == __FILE__
  catalogue = <<~CSV
    sku,name,cents
    A1,Kettle,2500
    A2,Teapot,twelve
    A3,,900
    A1,Kettle again,2600
    A4,Strainer,400
  CSV
  import = -> { CsvImport.each_product(catalogue) { |product| puts "  imported #{product.to_a.join(", ")}" } }

  puts CsvImport::BadRow.tree, "", "A lenient import:"
  lenient = Ruffian.handler
  lenient.on(CsvImport::BadNumber) { |k| k.restart(:use, 0) }
  lenient.on(CsvImport::BadRow) do |k, problem|
    puts "  skipped row #{problem.row}: #{k.effect.name} in #{problem.column}"
    k.restart(:skip)
  end
  lenient.run(&import)

  puts "", "A strict import:"
  Ruffian.handler
         .rescue(CsvImport::BadRow) { |effect, problem| puts "  stopped at row #{problem.row}: #{effect.name}" }
         .run(&import)
end
