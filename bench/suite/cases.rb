# frozen_string_literal: true

module Suite
  # The published inputs with their outputs, and an input that Ruff survives.
  Case = Struct.new(:small, :large, :survivable)

  CASES = {
    countdown: Case.new([5, 0], [200_000_000, 0], 1000),
    iterator: Case.new([5, 15], [40_000_000, 800_000_020_000_000], 2000),
    generator: Case.new([5, 57], [25, 67_108_837], 12),
    parsing_dollars: Case.new([10, 55], [20_000, 200_010_000], 20),
    product_early: Case.new([5, 0], [100_000, 0], 100),
    resume_nontail: Case.new([5, 37], [10_000, 860], 20),
    handler_sieve: Case.new([10, 17], [60_000, 171_848_738], 30)
  }.freeze
end
