# frozen_string_literal: true

module Packaging
  # A series of Ruby is a major and a minor version, such as [3, 1]. Its releases share a binary interface.
  module RubySeries
    # More than any series has had. A requirement cannot leave out a range, only single versions.
    RELEASES = 20
    LAST_MINORS = { 3 => 4 }.freeze

    class << self
      # What admits just these series, so that every other Ruby takes the source gem.
      def requirement(series)
        first, last = series.minmax
        gaps = between(first, last) - series
        absent = gaps.product([*0...RELEASES]).map { |gap, patch| "!= #{gap.join(".")}.#{patch}" }
        Gem::Requirement.new(">= #{first.join(".")}", "< #{last[0]}.#{last[1] + 1}.dev", *absent)
      end

      private

      def between(first, last)
        (first[0]..last[0]).flat_map do |major|
          lowest = major == first[0] ? first[1] : 0
          highest = major == last[0] ? last[1] : LAST_MINORS.fetch(major) { abort "Add Ruby #{major} to LAST_MINORS." }
          [major].product([*lowest..highest])
        end
      end
    end
  end
end
