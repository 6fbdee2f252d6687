# frozen_string_literal: true

RSpec.describe "ruffian/rails", :slow do
  RailsProcess::ISOLATION_LEVELS.each do |level|
    it "passes the examples in railtie/#{" with #{level} isolation" if level}" do
      expect_examples_to_pass(*Dir[File.join(__dir__, "railtie/*_cases.rb")], level:)
    end
  end

  it "changes nothing in Rails unless it is required" do
    expect(ruby_output(<<~RUBY)).to eq "[nil, false, []]\n"
      %w[logger rails action_controller/railtie ruffian/standard].each { require _1 }
      Class.new(Rails::Application) { config.eager_load, config.logger = false, Logger.new(nil) }.initialize!
      p [defined?(Ruffian::Rails), ActionController::Base.respond_to?(:rescue_effect), Rails.application.middleware.map(&:name).grep(/Ruffian/)]
    RUBY
  end
end
