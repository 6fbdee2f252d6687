# frozen_string_literal: true

require "ruffian/rspec"
require_relative "../../examples/csv_import"

RSpec.describe CsvImport do
  let(:imported) { [] }
  let(:skipping) { Ruffian.handler.answer(CsvImport::BadRow) { CsvImport::SKIP } }

  def import(rows = "A1,Kettle,2500\nA2,Teapot,x\nA3,,900\nA1,Again,1\nA4,Cup,080\n")
    CsvImport.each_product("sku,name,cents\n#{rows}") { |product| imported << product.to_a }
  end

  it "performs nothing for good rows" do
    expect { import("A1, Kettle ,2500\n\n") }.not_to perform_effect(CsvImport::BadRow)
    expect(imported).to eq [["A1", "Kettle", 2500]]
  end

  it "reports each kind of fault, with its place" do
    faults = { CsvImport::BadNumber => [2, "cents", "x"], CsvImport::MissingField => [3, "name", nil],
               CsvImport::DuplicateSku => [4, "sku", "A1"] }
    steps = faults.map { |fault, at| an_effect(fault).with(CsvImport::Problem.new(*at)).resuming_with(CsvImport::SKIP) }

    expect { import }.to perform_effects(*steps)
  end

  it "skips" do
    skipping.run { import }
    expect(imported).to eq [["A1", "Kettle", 2500], ["A4", "Cup", 80]]
  end

  it "substitutes for some kinds and skips the rest" do
    skipping.answer(CsvImport::BadField) { |problem| CsvImport::Substitute.new(problem.row) }.run { import }
    expect(imported).to eq [["A1", "Kettle", 2500], ["A2", "Teapot", 2], ["A3", "3", 900], ["A4", "Cup", 80]]
  end

  it "checks a substitute too" do
    handler = skipping.answer(CsvImport::MissingField) { CsvImport::Substitute.new("free") }
    expect { handler.run { import("A1,Kettle,\n") } }.not_to change(imported, :size)
  end

  it "stops for one kind, keeping what came before" do
    result = skipping.rescue(CsvImport::MissingField) { |_, problem| "row #{problem.row}" }.run { import }
    expect([result, imported]).to eq ["row 3", [["A1", "Kettle", 2500]]]
  end

  it "refuses an answer that is no decision" do
    expect { Ruffian.handler.answer(CsvImport::BadRow) { 0 }.run { import } }.to raise_error(Ruffian::SignatureError)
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
