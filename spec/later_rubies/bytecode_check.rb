# frozen_string_literal: true

# `rake spec:later_rubies` installs these Rubies, and runs this file.
{ "3.4" => "3.4", "4.0" => "4.0", "head" => "4.1" }.each do |build, series|
  RSpec.describe "The bytecode of Ruby #{build}" do
    # A listing does not say that it is a lambda's, where `return` only leaves the clause.
    kinds = ClauseShapes::BY_KIND.flat_map { |kind, sources| sources.lines(chomp: true).product([kind]) }.to_h
                                 .merge(ClauseShapes::FORWARDING, ClauseShapes::WITH_IT)
                                 .reject { |source, _| source.match?(/\A->.*return/) }
    # Ruby 3.4.1 itself takes the wrong variable for `it` inside `rescue` and `for`.
    kinds.reject! { |source, _| source.match?(/(rescue;|for .* do) it\b/) } if build == "3.4"

    define_singleton_method(:facts) do
      @facts ||= begin
        program = "#{File.read(File.join(__dir__, "listings.rb"))}\nListings.report(#{kinds.keys.inspect})"
        out, status = Open3.capture2("node", "tmp/later_rubies/evaluate.mjs", build, stdin_data: program)
        raise "Ruby #{build} failed: #{status}" unless status.success?

        Marshal.load(out.unpack1("m0")) # rubocop:disable Security/MarshalLoad
      end
    end

    let(:facts) { self.class.facts }

    def kind_of_listing(listing)
      case native.read_bytecode(listing)
      when nil then :in_place
      when /goes on|rescue or ensure|discard/ then :scoped
      when /does not know/ then listing ? :unreadable : :escaping
      else :escaping
      end
    end

    it "comes from Ruby #{series}" do
      expect(facts[:version]).to start_with("#{series}.")
    end

    it "has no instruction that the analysis lacks" do
      expect(unknown_instructions(facts[:instructions])).to be_empty
    end

    it "gives each clause the kind that it has here" do
      expect(facts[:clauses].transform_values { kind_of_listing(_1) }.to_a).to match_array(kinds.to_a)
    end

    it "is read for every method and block of a large part of the standard library" do
      unread = facts[:library].select { kind_of_listing(_1) == :unreadable }
      expect(facts[:library].size).to be > 2000
      expect(unread.map { |listing| listing.values_at(5, 6, 8) }).to be_empty
    end
  end
end
