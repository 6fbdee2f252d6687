# frozen_string_literal: true

require "fileutils"
require "tmpdir"

# `rake spec:rbs` runs the check on the true signatures.
RSpec.describe "the check of the RBS signatures", :slow do
  def check_with(edits)
    Dir.mktmpdir do |directory|
      FileUtils.cp_r(File.join(Subprocess::ROOT, "sig/."), directory)
      Dir.glob("#{directory}/ruffian/{effect,handler,trace}.rbs").each do |file|
        File.write(file, File.read(file).gsub(Regexp.union(edits.keys), edits))
      end
      ruby_process("spec/support/rbs/check.rb", directory, chdir: Subprocess::ROOT)
    end
  end

  it "fails for each kind of wrong signature" do
    result = check_with(
      "def handled?: () -> bool" => "def handled?: () -> String",
      "def self.<<: (Effect parent)" => "def self.<<: (String parent)",
      "(Continuation k, *untyped" => "(Integer k, *untyped",
      "def tree: () -> String" => "def forest: () -> String",
      "DEFAULT_LIMIT: Integer" => ""
    )

    expect(result.status).not_to be_success
    expect(result.err).to include(
      "Ruffian::Effect#handled?: ReturnTypeError", "Ruffian::Effect.<<: ArgumentTypeError",
      "Ruffian::Handler#on: BlockArgumentTypeError", "Ruffian::Effect#tree has no signature",
      "Ruffian::Effect#forest has a signature, but does not exist", "Ruffian::Trace::DEFAULT_LIMIT has no signature"
    )
  end
end
