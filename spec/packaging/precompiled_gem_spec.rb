# frozen_string_literal: true

require_relative "../../rakelib/support/ruby_series"

# `rake package:native` and `rake package:arm` build the real gems, and install them.
RSpec.describe "A precompiled gem's Ruby requirement" do
  let(:releases) do
    %w[3.0.7 3.1.0 3.1.7 3.2.0 3.2.11 3.3.0 3.3.10 3.4.0.preview1 3.4.0 3.4.11 4.0.0 4.0.5 4.1.0.dev 4.1.0]
  end

  def admitted(*series)
    requirement = Packaging::RubySeries.requirement(series)
    releases.select { |release| requirement.satisfied_by?(Gem::Version.new(release)) }
  end

  it "admits one series" do
    expect(admitted([3, 3])).to eq(%w[3.3.0 3.3.10])
  end

  it "leaves out a series between two others" do
    expect(admitted([3, 3], [3, 1])).to eq(%w[3.1.0 3.1.7 3.3.0 3.3.10])
  end

  it "leaves out the releases between two major versions" do
    expect(admitted([3, 2], [4, 0]).grep_v(/preview/)).to eq(%w[3.2.0 3.2.11 4.0.0 4.0.5])
  end
end
