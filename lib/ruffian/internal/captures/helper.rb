# frozen_string_literal: true

module Ruffian
  class Captures
    # A method that a clause calls on its own `self`.
    class Helper < Listing
      STORE = :ruffian_helpers

      # Those of these methods that matter here. Before Ruby 4.0, other Ractors cannot safely make a Method.
      def self.among(owner, names)
        return [] unless Ractor.current == Ractor.main

        names.filter_map do |name|
          next unless %i[method_defined? private_method_defined?].any? { Builtin.call(Module, _1, owner, name) }

          helper = of(Builtin.call(Module, :instance_method, owner, name))
          helper if helper&.matters?
        end
      end

      def initialize(text, _code)
        super
        @forks = text.match?(text.match?(/\bProcess\b/) ? /mid:fork, .*ARGS_SIMPLE/ : /mid:fork, .*FCALL.*ARGS_SIMPLE/)
        @other_requires = text.scan(/^put\w+ +"(.+)".*\n.*mid:require(?:_relative)?,/).count do |(feature)|
          File.basename(feature, ".rb") != File.basename(@path.to_s, ".rb")
        end
      end

      def matters? = forks? || calls? || appends? || waits_for_load?

      # With a block, a child never comes back to the clause.
      def forks? = @forks
      def calls? = !@attributes.empty? && count("call", "yield").positive?

      # Yields the name and the value of each instance variable that it may call or feed.
      def each_target(receiver)
        return unless calls? || appends?

        each_attribute(receiver) { |name, value| yield name, value if calls? || (value in Enumerator::Yielder | nil) }
      end

      private

      # Many methods load a library when first called, and a tie would take the file's lock from the body.
      def requires? = count("require", "require_relative") > @other_requires
    end
  end
end
