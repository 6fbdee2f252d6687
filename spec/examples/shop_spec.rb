# frozen_string_literal: true

RSpec.describe "examples/shop", :slow do
  shop = File.join(Subprocess::ROOT, "examples/shop")

  RailsProcess::ISOLATION_LEVELS.each do |level|
    it "passes its request specs#{" with #{level} isolation" if level}" do
      expect_examples_to_pass("spec", level:, chdir: shop)
    end
  end
end
