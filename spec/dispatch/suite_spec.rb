# frozen_string_literal: true

require_relative "../../bench/suite/cases"
require_relative "../../bench/suite/programs"

RSpec.describe "The programs of effect-handlers-bench" do
  Suite::CASES.each do |program, known|
    input, output = known.small
    it("give #{output} for #{program}(#{input})") { expect(Suite.public_send(program, input)).to eq(output) }
  end
end
