# frozen_string_literal: true

require_relative "position"

module Ruffian
  # Where and when an effect was made. `name` is the one given, and `site` describes the line that made it.
  # `source` is that line's file. `file` is the one that was being loaded, which may have called a helper.
  Origin = Struct.new(:name, :site, :source, :file, :time) do
    # `[site, source, file]`, for `Effect#initialize`. Reading a backtrace is most of what an effect costs, and its
    # garbage would leave free slots among the effects for every collection to sweep. So the last place is remembered.
    def self.place
      place, path, fingerprint = Ractor.current[:ruffian_origin]
      return place if fingerprint && fingerprint == Native.fingerprint(path, place[1])

      # Before Ruby 4.0, `new` has a frame too, which shows its caller's line.
      nearest = outside(caller_locations(2, 11))
      return place_of(outside(caller_locations(2))) if nearest.empty?

      place = place_of(nearest)
      Ractor.current[:ruffian_origin] = [place, path = nearest.first.path, Native.fingerprint(path, place[1])]
      place
    end

    def self.place_of(callers)
      site = callers.first
      body = callers.find { |at| at.base_label.start_with?("<") }
      [site ? -"(effect at #{site.path}:#{site.lineno})" : "(effect)", site&.absolute_path, body&.absolute_path].freeze
    end

    def self.outside(callers)
      (callers || []).drop_while { |at| at.base_label == "initialize" || at.path&.start_with?(*Position::LIBRARY) }
    end
    private_class_method :place_of, :outside

    def sources = [file, source].compact.uniq
  end
  private_constant :Origin
end
