# frozen_string_literal: true

# `rake soak:tenants` runs 20,000 of each.
RSpec.describe "Concurrent tenants", :slow do
  RailsProcess::ISOLATION_LEVELS.each do |level|
    it "never see each other in examples/shop under Puma#{" with #{level} isolation" if level}" do
      expect(rails_process(File.join(__dir__, "load/puma.rb"), "300", level:))
        .to have_attributes(out: "Puma: answered 300, wrong 0\n", status: be_success)
    end
  end

  it "never see each other in tasks of the async gem" do
    expect(ruby_process(File.join(__dir__, "load/async.rb"), "600"))
      .to have_attributes(out: "async: answered 600, wrong 0, at once 200\n", status: be_success)
  end
end
