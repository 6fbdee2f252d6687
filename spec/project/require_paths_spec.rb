# frozen_string_literal: true

RSpec.describe "The require paths of the first release", :slow do
  paths = %w[bridges builtin calculus clause constant_names continuation crossing declaration effect errors everyday
             extension faults glimpse handler hierarchy position rspec self_check signature standard trace version]
  matchers = %w[block_matcher count group_helpers perform_effect perform_effects stand_in watch].map { "rspec/#{_1}" }

  it "all load" do
    script = "#{paths + matchers}.each { require File.join('ruffian', _1) }; print Ruffian.handler.run { :loaded }"
    expect(ruby_output(script)).to eq("loaded")
  end

  it "are all on the installed gem's own path" do
    gem = Dir.chdir(Subprocess::ROOT) { Gem::Specification.load("ruffian.gemspec") }
    shipped = gem.require_paths.flat_map { |root| gem.files.filter_map { _1[%r{\A#{root}/ruffian/(\w+)\.rb\z}, 1] } }
    expect(shipped).to include(*paths)
  end
end
