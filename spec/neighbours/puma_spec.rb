# frozen_string_literal: true

RSpec.describe "A Rack app under Puma", :slow do
  it "answers 20,000 concurrent requests on 8 threads, each with its own values" do
    result = ruby_process(File.join(__dir__, "puma/load.rb"), "20000")
    expect(result).to have_attributes(out: "answered 20000, wrong 0, threads 8\n", status: be_success)
  end
end
