# frozen_string_literal: true

# In a process of its own, since the fault that it looks for is a crash.
RSpec.describe "A perform's arguments", :slow do
  it "reach every kind of Proc in every kind of clause, through collections and compactions" do
    result = ruby_process("spec/support/programs/argument_shapes.rb", ENV.fetch("SEED", "1"))
    expect(result).to have_attributes(out: "400 performs arrived whole\n", status: be_success)
  end
end
