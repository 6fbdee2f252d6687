# frozen_string_literal: true

module Ruffian
  module Standard
    module Choice
      # The options that the present path has turned into Arrays, which is what any handler of `choose` is given.
      # To list them again on every replay would take quadratic time.
      class Listings
        SHORTEST = 16
        # `depth` is the number of choices that came before it. `list` is nil if a replay must make its own.
        Listing = Struct.new(:depth, :source, :list)

        # Yields the options as an Array, and returns the block's pick.
        def self.pick_from(options, &)
          listings = Thread.current[:ruffian_choice] unless options in Array
          listings ? listings.pick_from(options, &) : yield(Check.finite("the options", options))
        end

        def initialize(path)
          @path = path
          @listings = []
          @next = 0
        end

        # Runs one path. Nothing is left behind for the search's consumer.
        def replay
          outer = Thread.current[:ruffian_choice]
          @listings.pop until @listings.empty? || @path.repeats?(@listings.last.depth)
          @next = 0
          Thread.current[:ruffian_choice] = self
          yield
        ensure
          Thread.current[:ruffian_choice] = outer
        end

        def pick_from(options)
          list = recall(options, @next)
          @next += 1
          # A copy of an Array shares its memory. No later path may see what this one does to a pair or a String.
          picked = yield list.dup
          ([options, picked] in [Hash, Array] | [Range, String]) ? picked.dup : picked
        end

        private

        def recall(options, index)
          known = @listings[index]
          return known.list if known&.list && same?(known, options)

          Check.finite("the options", options).tap do |list|
            @listings[index] = Listing.new(@path.depth, options, (list if !known && reusable?(options, list)))
          end
        end

        def same?(known, options)
          return known.source.eql?(options) if options in Range | Enumerator::ArithmeticSequence

          known.source.instance_of?(options.class) && options.size == known.list.size
        end

        # An object that the block makes anew on each path must not be swapped for an earlier path's.
        def reusable?(options, list)
          return false if list.size < SHORTEST

          case options
          when Range, Enumerator::ArithmeticSequence then true
          when Hash then list.all? { |key, value| plain?(key) && plain?(value) }
          else options.respond_to?(:size) && list.all? { |item| plain?(item) }
          end
        end

        def plain?(value) = (value in Numeric | Symbol | true | false | nil) || ((value in String) && value.frozen?)
      end
      private_constant :Listings
    end
  end
end
