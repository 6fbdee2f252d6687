# frozen_string_literal: true

require "ripper"

module Docs
  # One block of Ruby in a page, and the claims that its comments make.
  class Block
    FENCED = /^(?<indent> *)(?<fence>`{3,})(?<info>[^`\n]*)\n(?<code>.*?)^ *\k<fence> *$/m
    # Nodes that span more than the statement on their last line.
    SEQUENCES = %i[SCOPE BLOCK RESCUE ENSURE].freeze
    Claim = Struct.new(:line, :expected)

    attr_reader :first_line

    def self.all_in(text)
      text.to_enum(:scan, FENCED).map { Regexp.last_match }.filter_map do |match|
        next unless match[:info].strip == "ruby"

        new(match[:code].gsub(/^#{match[:indent]}/, ""), match.pre_match.count("\n") + 2)
      end
    end

    def initialize(code, first_line)
      @code = code
      @first_line = first_line
    end

    def claims = comments("# =>").map { |line, text| Claim.new(first_line + line - 1, text.strip) }

    def printed_lines = comments("# >>").map { |_, text| text.delete_prefix(" ").rstrip }

    # The code, with each claim's expression passed through `Docs.check`. No line moves.
    def checked_code
      apply(claims.flat_map { |claim| edits_for(claim) })
    end

    private

    def tokens = @tokens ||= Ripper.lex(@code)

    def comments(marker)
      tokens.filter_map do |(line, _), type, text|
        [line, text.delete_prefix(marker)] if type == :on_comment && text.start_with?(marker)
      end
    end

    # A claim is about the widest expression that ends on its line, or on the last line of code above.
    def edits_for(claim)
      line = last_line_of_code(claim.line - first_line + 1)
      candidates = nodes(tree).select { |node| ends_line?(node, line) && !SEQUENCES.include?(node.type) }
      candidates.map { |node| wrapping(node, claim) }.find { |edits| Ripper.sexp(apply(edits)) } ||
        raise("line #{claim.line}: no expression ends before this `# =>`")
    end

    def ends_line?(node, line)
      node.last_lineno == line && @code.lines[line - 1].b[node.last_column..].match?(/\A[,;\s]*(#|$)/)
    end

    def last_line_of_code(line) = line.downto(1).find { |number| !@code.lines[number - 1].match?(/\A\s*(#|$)/) }

    def tree = @tree ||= RubyVM::AbstractSyntaxTree.parse(@code)

    def nodes(node) = [node, *node.children.grep(RubyVM::AbstractSyntaxTree::Node).flat_map { |child| nodes(child) }]

    def wrapping(node, claim)
      [[offset(node.first_lineno, node.first_column), "::Docs.check(#{claim.line}, ("],
       [offset(node.last_lineno, node.last_column), "))"]]
    end

    def offset(line, column) = @code.lines.first(line - 1).sum(&:bytesize) + column

    # Of two checks that open at one place, the later is the wider.
    def apply(edits)
      ordered = edits.sort_by.with_index { |(at, _), index| [-at, index] }
      ordered.each_with_object(@code.b) { |(at, text), code| code.insert(at, text) }.force_encoding(Encoding::UTF_8)
    end
  end
end
