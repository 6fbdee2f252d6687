# frozen_string_literal: true

require_relative "choice/listings"

module Ruffian
  module Standard
    # Search by nondeterministic choice. A continuation is one-shot, so each path replays the block
    # from its start, and the block's side effects repeat.
    module Choice
      Effects = Struct.new(:choose, :backtrack)

      # A replay did not meet the choices that the run before it met.
      class ReplayError < StandardError
        include Error
      end

      # A search of its own.
      class Instance < Operations
        # Returns each of the options, on a path of its own. With none, backtracks.
        def choose(options)
          Listings.pick_from(options) { |list| list.empty? ? backtrack : perform(eff.choose, list) }
        end

        def flip = perform(eff.choose, BOOLEANS)

        # Abandons this path.
        def backtrack = perform(eff.backtrack)

        def guard(condition) = (backtrack unless condition)

        # Returns a lazy enumerator of the block's value on each path that finishes, depth first.
        def with(&body)
          Check.block(:with, body)
          Enumerator.new { |consumer| search(consumer, body) }.lazy
        end

        private

        def declare = declare_each(Effects)

        def search(consumer, body)
          path = Path.new
          listings = Listings.new(path)
          handler = following(path)
          until path.exhausted?
            finished = listings.replay { handler.run(&body) }
            path.advance
            consumer << finished.first if finished
          end
        end

        def following(path)
          thread = Thread.current
          Ruffian.handler.to { |value| [value] }.rescue(eff.backtrack) { nil }.answer(eff.choose) do |options|
            stay_on(thread)
            options[path.pick(options.size)]
          end
        end
      end

      # The index taken at each choice so far. It counts through the paths as an odometer does.
      class Path
        # How many choices this run has made.
        attr_reader :depth

        def initialize
          @picks = []
          @sizes = []
          @depth = 0
          @exhausted = false
        end

        def exhausted? = @exhausted

        # Whether this run is the same as the last until it has made more choices than these.
        def repeats?(choices) = choices < @picks.size

        def pick(size)
          expected = (@sizes[@depth] ||= size)
          diverged("choice #{@depth + 1} had #{expected} options and now has #{size}") unless size == expected
          @depth += 1
          @picks[@depth - 1] ||= 0
        end

        def advance
          diverged("it ended before choice #{@depth + 1}, which it reached before") if @depth < @picks.size
          @picks.pop && @sizes.pop while @picks.any? && @picks.last == @sizes.last - 1
          @exhausted = @picks.empty?
          @picks[-1] += 1 unless @exhausted
          @depth = 0
        end

        private

        def diverged(how)
          raise ReplayError, "the block of Choice.with changed when replayed: #{how}; " \
                             "make it depend on nothing but its choices"
        end
      end

      BOOLEANS = [true, false].freeze
      private_constant :Path, :BOOLEANS

      extend Facade
      expose "%s" => :choose, "flip_%s" => :flip, "backtrack_%s" => :backtrack, "guard_%s" => :guard,
             "with_%s" => :with
    end
  end
end
