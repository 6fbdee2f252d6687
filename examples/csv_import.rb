# frozen_string_literal: true

# An importer that reports each bad row as an effect. Its caller decides, for each kind of fault,
# whether to skip the row, substitute a value or stop. Run it with: ruby -Ilib examples/csv_import.rb

require "csv"
require "ruffian"

# Reads products from CSV that has the columns sku, name and cents.
module CsvImport
  Product = Struct.new(:sku, :name, :cents)
  Problem = Struct.new(:row, :column, :text)

  # What a clause resumes with. To stop the import, it does not resume.
  module Decision; end
  Substitute = Struct.new(:value) { include Decision }
  SKIP = Object.new.extend(Decision).freeze

  Ruffian.define_effects(
    self,
    BadRow: [:DuplicateSku, { BadField: %i[MissingField BadNumber] }], takes: [Problem], returns: Decision
  )

  class << self
    # Yields each product as it is read, so the file may be of any size.
    def each_product(input)
      skus = {}
      CSV.new(input, headers: true, skip_blanks: true).each.with_index(1) do |row, number|
        next unless (product = read(row, number, skus))

        skus[product.sku] = true
        yield product
      end
    end

    private

    def read(row, number, skus)
      values = %w[sku name cents].map do |column|
        field(Problem.new(number, column, row[column]), skus) || (return nil)
      end
      Product.new(values[0], values[1], Integer(values[2], 10))
    end

    # The field's text, or nil to skip the row. A substitute is checked in its turn.
    def field(problem, skus)
      while (fault = fault_in(problem.column, problem.text, skus))
        decision = fault.perform(problem)
        return if decision.equal?(SKIP)

        problem = Problem.new(problem.row, problem.column, decision.value.to_s)
      end
      problem.text.strip
    end

    def fault_in(column, text, skus)
      return MissingField if text.nil? || text.strip.empty?
      return DuplicateSku if column == "sku" && skus.key?(text.strip)

      BadNumber if column == "cents" && !text.match?(/\A\s*\d+\s*\z/)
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
  lenient.answer(CsvImport::BadNumber) { CsvImport::Substitute.new(0) }
  lenient.on(CsvImport::BadRow) do |k, problem|
    puts "  skipped row #{problem.row}: #{k.effect.name} in #{problem.column}"
    k[CsvImport::SKIP]
  end
  lenient.run(&import)

  puts "", "A strict import:"
  Ruffian.handler
         .rescue(CsvImport::BadRow) { |effect, problem| puts "  stopped at row #{problem.row}: #{effect.name}" }
         .run(&import)
end
