# frozen_string_literal: true

require "ruffian/rspec"
require_relative "../../examples/csv_import"

RSpec.describe CsvImport do
  let(:imported) { [] }
  let(:skipping) { Ruffian.handler.on(CsvImport::BadRow) { |k| k.restart(:skip) } }

  def import(rows = "A1,Kettle,2500\nA2,Teapot,x\nA3,,900\nA1,Again,1\nA4,Cup,080\n")
    CsvImport.each_product("sku,name,cents\n#{rows}") { |product| imported << product.to_a }
  end

  it "performs nothing for good rows" do
    expect { import("A1, Kettle ,2500\n\n") }.not_to perform_effect(CsvImport::BadRow)
    expect(imported).to eq [["A1", "Kettle", 2500]]
  end

  it "reports each kind of fault, with its place" do
    reports = []
    Ruffian.handler.on(CsvImport::BadRow) do |k, problem|
      reports << [k.effect, *problem.to_a, k.restarts]
      k.restart(:skip)
    end.run { import }

    expect(reports).to eq [[CsvImport::BadNumber, 2, "cents", "x", %i[use skip]],
                           [CsvImport::MissingField, 3, "name", "", %i[use skip]],
                           [CsvImport::DuplicateSku, 4, "sku", "A1", %i[use skip]]]
  end

  it "skips" do
    skipping.run { import }
    expect(imported).to eq [["A1", "Kettle", 2500], ["A4", "Cup", 80]]
  end

  it "substitutes for some kinds and skips the rest" do
    skipping.on(CsvImport::BadField) { |k, problem| k.restart(:use, problem.row) }.run { import }
    expect(imported).to eq [["A1", "Kettle", 2500], ["A2", "Teapot", 2], ["A3", "3", 900], ["A4", "Cup", 80]]
  end

  it "checks a substitute too" do
    handler = skipping.on(CsvImport::MissingField) { |k| k.restart(:use, "free") }
    expect { handler.run { import("A1,Kettle,\n") } }.not_to change(imported, :size)
  end

  it "stops for one kind, keeping what came before" do
    result = skipping.rescue(CsvImport::MissingField) { |_, problem| "row #{problem.row}" }.run { import }
    expect([result, imported]).to eq ["row 3", [["A1", "Kettle", 2500]]]
  end

  it "imports no bad row if it is merely answered, or has no handler" do
    expect { Ruffian.handler.answer(CsvImport::BadRow) { 0 }.run { import } }.to raise_error(ArgumentError, /row 2/)
    expect { import }.to raise_error(Ruffian::UnhandledEffectError, /Restarts on offer: :use, :skip/)
  end

  it "runs as a script", :slow do
    expect(ruby_process("examples/csv_import.rb", chdir: Subprocess::ROOT).out).to end_with <<~TEXT
      A lenient import:
        imported A1, Kettle, 2500
        imported A2, Teapot, 0
        skipped row 3: CsvImport::MissingField in name
        skipped row 4: CsvImport::DuplicateSku in sku
        imported A4, Strainer, 400

      A strict import:
        imported A1, Kettle, 2500
        stopped at row 2: CsvImport::BadNumber
    TEXT
  end
end
