# frozen_string_literal: true

require_relative "constant_search"

module Ruffian
  # Names effects after the constants that hold them. Ruby tells only classes when they are assigned, so
  # this searches: where the effect's own source points, and then as widely as a small budget allows.
  #
  # It keeps no `ObjectSpace::WeakMap` of effects: on Ruby 3.1, compaction corrupts one.
  class ConstantNames
    # Where Ruby does not count assignments to constants, a search is trusted for this many seconds.
    REST = 0.05
    # The budget of the wider search, once the effect's own source has been followed in vain.
    AFTERTHOUGHT = 800

    class << self
      def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)

      # The full name of the constant that holds the effect, or nil.
      def of(effect)
        origin = effect.send(:origin)
        recent = Ractor.current[:ruffian_constant_names]
        recent = Ractor.current[:ruffian_constant_names] = new unless recent&.covers?(origin.time)
        recent.of(effect, origin)
      end

      # Names the effects of a thorough search, and returns them.
      def remember(finds)
        by_effect(finds).map { |effect, held| effect.tap { effect.send(:held_by, best(held)) } }
      end

      def by_effect(finds)
        finds.each_with_object({}.compare_by_identity) { |find, groups| (groups[find.effect] ||= []) << find }
      end

      # Of several constants, the one on the line that made the effect; else the shortest.
      def best(finds) = finds.min_by { |find| [on_its_own_line?(find) ? 0 : 1, find.name.length, find.name] }.name

      private

      def on_its_own_line?(find)
        file, line = Builtin.call(Module, :const_source_location, find.owner, find.constant, false)
        find.effect.send(:origin).site.end_with?(" #{file}:#{line})")
      rescue UsageError # It is allocated, but not initialized.
        false
      end
    end

    def initialize
      @started = self.class.now
      @version = constants_version
      @searches = {}
    end

    # Whether these searches would have seen the constant of an effect made at that time.
    def covers?(made_at)
      @version ? @version == constants_version : made_at < @started && self.class.now < @started + REST
    end

    def of(effect, origin)
      finds = origin.sources.filter_map { |path| search(path) { ConstantSearch.mentioned_in(path) }[effect] }.flatten(1)
      budget = origin.sources.empty? ? ConstantSearch::BUDGET : AFTERTHOUGHT
      finds = search(budget) { ConstantSearch.quickly(budget) }[effect] if finds.empty?
      self.class.best(finds) if finds
    end

    private

    def search(key) = @searches[key] ||= self.class.by_effect(yield)

    # Only Ruby 3.1 counts assignments to constants.
    def constants_version = RubyVM.stat[:global_constant_state]
  end
  private_constant :ConstantNames
end
