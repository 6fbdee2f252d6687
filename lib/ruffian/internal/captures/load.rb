# frozen_string_literal: true

module Ruffian
  class Captures
    # Ruby locks a file that is being required, and from 3.2 a constant that is being autoloaded, against every other
    # fiber. A clause that is written in such a file may need either.
    module Load
      AUTOLOAD_IS_LOCKED = RUBY_VERSION >= "3.2"

      # Whether this fiber is loading `path`, and code that `requires` or names these constants may wait for that.
      def self.in_the_way?(path, requires, constants)
        return false unless requires || (AUTOLOAD_IS_LOCKED && constants.any?)

        labels = caller_locations.filter_map { |location| location.label if location.path == path }
        return false unless labels.include?("<top (required)>")

        requires || labels.any? { |label| constants.include?(label[/\A<(?:class|module):(.+)>\z/, 1]) }
      end
    end
  end
end
