require: rubocop-rspec

AllCops:
  TargetRubyVersion: 3.1
  NewCops: enable
  SuggestExtensions: false
  Exclude:
    - target/**/*
    - tmp/**/*

Style/StringLiterals:
  EnforcedStyle: double_quotes
Style/StringLiteralsInInterpolation:
  EnforcedStyle: double_quotes

# Handlers are built by chains of calls with blocks, and a continuation is called `k`.
Style/MultilineBlockChain:
  Enabled: false
Naming/MethodParameterName:
  AllowedNames: [k, n, io, id, to, at, of, as]

# `&:call` has no bytecode, so as a clause it would need a fiber.
Style/SymbolProc:
  AllowedMethods: ["on"]

Metrics/AbcSize:
  Max: 24
Metrics/MethodLength:
  Max: 15
Metrics/CyclomaticComplexity:
  Max: 9
Metrics/PerceivedComplexity:
  Max: 9
Metrics/BlockLength:
  Exclude: [spec/**/*, rakelib/*, "*.gemspec"]

# A spec is named for a rule or a neighbour, and tells a whole short story.
RSpec/DescribeClass:
  Enabled: false
RSpec/FilePath:
  Enabled: false
RSpec/ExampleLength:
  Max: 25
RSpec/MultipleExpectations:
  Max: 6
RSpec/MultipleMemoizedHelpers:
  Max: 10
