# frozen_string_literal: true

module Ruffian
  module Rails
    # A class's `rescue_effect`s, as one handler. Among one class's, the most specific effect wins. A
    # subclass's hide those that it inherits for the same branch.
    class Rescues
      Entry = Struct.new(:owner, :effect, :remedy)
      Rescued = Struct.new(:remedy, :arguments, :options)

      def initialize(entries)
        @entries = entries
        @handler = entries.each_with_object(Ruffian.handler) do |entry, handler|
          handler.rescue(entry.effect) { |*arguments, **options| Rescued.new(entry.remedy, arguments, options) }
        end
      end

      NONE = new([])

      def with(owner, effects, remedy)
        kept = @entries.reject { |entry| entry.owner != owner && effects.any? { |effect| entry.effect <= effect } }
        Rescues.new(kept + effects.map { |effect| Entry.new(owner, effect, remedy) })
      end

      def run(receiver, &)
        result = @handler.run(&)
        (result in Rescued) ? remedy(receiver, *result) : result
      end

      private

      def remedy(receiver, remedy, arguments, options)
        callable = (remedy in Symbol) ? Builtin.call(Kernel, :method, receiver, remedy) : remedy
        arguments, options = fit(callable.parameters.map(&:first), arguments, options)
        return callable.call(*arguments, **options) if remedy in Symbol

        receiver.instance_exec(*arguments, **options, &remedy)
      end

      # As with `rescue_from`, a method need not take what it has no use for.
      def fit(kinds, arguments, options)
        unless options.empty? || kinds.intersect?(%i[key keyreq keyrest])
          arguments += [options]
          options = {}
        end
        [kinds.include?(:rest) ? arguments : arguments.first(kinds.count { |kind| kind in :req | :opt }), options]
      end
    end
    private_constant :Rescues
  end
end
