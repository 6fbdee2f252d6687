inherit_from: ../.rubocop.yml

# Specs nest handlers, and read best with a whole nest on one line.
Layout/LineLength:
  Max: 140
