# frozen_string_literal: true

require "fileutils"
require "tmpdir"

RSpec.describe "Loading the extension", :slow do
  let(:lib) { File.realpath(Dir.mktmpdir("ruffian")) }
  let(:library) { File.binread($LOADED_FEATURES.grep(/ruffian_ext/).first) }
  let(:series) { RUBY_VERSION[/\A\d+\.\d+/] }

  before do
    FileUtils.cp_r(File.join(Subprocess::ROOT, "lib/."), lib)
    FileUtils.rm(Dir["#{lib}/**/ruffian_ext.*"])
  end

  after { FileUtils.rm_r(lib) }

  def place(contents, directory)
    FileUtils.mkdir_p("#{lib}/#{directory}")
    File.binwrite("#{lib}/#{directory}/ruffian_ext.#{RbConfig::CONFIG["DLEXT"]}", contents)
  end

  # The directory of the library that was loaded, or else the error and what the library had defined by then.
  def outcome
    script = <<~RUBY
      begin
        require "ruffian"
        print File.dirname($LOADED_FEATURES.grep(/ruffian_ext/).first).delete_prefix(#{lib.dump})
      rescue LoadError => e
        print e.message, " Native: ", Ruffian.const_defined?(:Native)
      end
    RUBY
    Open3.capture2({ "RUBYLIB" => nil }, RbConfig.ruby, "--disable-gems", "-I#{lib}", "-I#{lib}/apart", "-e", script).first
  end

  it "picks this Ruby's library from a precompiled gem" do
    %w[ruffian/2.7 ruffian/99.0].each { |directory| place("junk", directory) }
    place(library, "ruffian/#{series}")
    expect(outcome).to eq("/ruffian/#{series}")
  end

  it "finds a library that RubyGems keeps apart" do
    place(library, "apart/ruffian")
    expect(outcome).to eq("/apart/ruffian")
  end

  it "refuses a library for another Ruby before it defines anything", if: RUBY_PLATFORM.include?("linux") do
    # It reads some other constant of Ruby's for the version.
    place(library.gsub("ruby_api_version\0", "ruby_copyright\0\0\0"), "ruffian")
    expect(outcome).to match(/built for Ruby #{series}, and this is Ruby .*Rebuild.*rake compile.* Native: false\z/)
  end

  it "says to rebuild a library that is missing" do
    expect(outcome).to include("cannot load such file", "gem pristine ruffian")
  end

  it "says why a precompiled library does not load, and how to get the source gem" do
    place("junk", "ruffian/#{series}")
    expect(outcome).to include("#{series}/ruffian_ext", "force_ruby_platform: true")
  end

  it "says how to get the source gem when a precompiled one lacks this Ruby" do
    place(library, "ruffian/2.7")
    expect(outcome).to include("force_ruby_platform: true")
  end
end
