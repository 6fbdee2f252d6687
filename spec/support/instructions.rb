# frozen_string_literal: true

# Compares a Ruby's instruction set with the analysis.
module Instructions
  # It leaves out those that read locals unseen, and those that Ruby never emits.
  def unknown_instructions(names)
    source = File.read(File.join(Subprocess::ROOT, "ext/ruffian/src/analysis/instructions.rs"))
    names.grep_v(/\A(trace|zjit)_|_WC_|builtin|\A(reput|bitblt|answer|opt_call_c_function)\z/)
         .reject { |name| source.include?(%("#{name.delete_suffix("_without_ints")}")) }
  end
end

RSpec.configure { |config| config.include Instructions }
