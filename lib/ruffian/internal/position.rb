# frozen_string_literal: true

module Ruffian
  # Places in a program's source, as `[path, line]`.
  module Position
    LIBRARY = ["#{File.dirname(__dir__)}/".freeze, "#{File.dirname(__dir__)}.rb".freeze, "<internal:"].freeze

    class << self
      # The innermost of the locations that is the program's own. A `Location` would keep its whole
      # backtrace alive.
      def among(locations)
        location = locations.find { |at| at.path && !at.path.start_with?(*LIBRARY) } || locations.first
        [location.path, location.lineno].freeze if location&.path
      end

      # Relative to the working directory, if it is inside.
      def show(position)
        position ? position.join(":").delete_prefix(File.join(Dir.pwd, "")) : "an unknown place"
      end
    end
  end
  private_constant :Position
end
