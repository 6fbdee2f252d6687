# frozen_string_literal: true

RSpec.describe "Rails' libraries, with no Railtie", :slow do
  RailsProcess::ISOLATION_LEVELS.each do |level|
    it "pass the examples in boundary/#{" with #{level} isolation" if level}" do
      expect_examples_to_pass(*Dir[File.join(__dir__, "boundary/*_cases.rb")], level:)
    end
  end
end
