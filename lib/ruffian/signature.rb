# frozen_string_literal: true

module Ruffian
  # What an effect takes and returns, as patterns for `===`. Either may be nil, for "anything".
  class Signature
    attr_reader :takes, :returns

    private_class_method :new

    class << self
      private

      # The signature of a new effect, or nil. A clause for a parent takes its children too, so
      # they must all have one signature.
      def declare(parent, takes, returns)
        inherited = parent&.signature
        return inherited if takes.nil? && returns.nil?
        return new(takes, returns) unless parent
        return inherited if inherited&.send(:restated_by?, takes, returns)

        raise SignatureError, "a child of #{parent.name} has its signature, #{inherited || "none"}, and cannot " \
                              "change it; give takes: and returns: to the root of the tree alone"
      end
    end

    def initialize(takes, returns)
      unless takes in Array | nil
        raise UsageError, "takes: must be an Array with one pattern for each argument, not #{Faults.describe(takes)}"
      end

      @takes = takes&.dup.freeze
      @returns = returns
      freeze
    end

    def to_s = "(#{takes ? takes.map(&:inspect).join(", ") : "..."}) -> #{returns.nil? ? "anything" : returns.inspect}"

    def inspect = "#<#{self.class} #{self}>"

    private

    def restated_by?(new_takes, new_returns)
      (new_takes.nil? || new_takes == takes) && (new_returns.nil? || new_returns == returns)
    end

    # The extension calls the two checks.
    def check_arguments(effect, arguments)
      return if takes.nil? || (takes.size == arguments.size && takes.zip(arguments).all? { |pair| match?(*pair) })

      given = arguments.map { |argument| Faults.describe(argument) }.join(", ")
      raise SignatureError, "#{effect.name} is #{self}, but was performed with (#{given}); pass what it takes"
    end

    def check_result(effect, value)
      return if returns.nil? || match?(returns, value)

      raise SignatureError,
            "#{effect.name} is #{self}, but was resumed with #{Faults.describe(value)}; resume with what it returns"
    end

    def match?(pattern, value) = pattern === value # rubocop:disable Style/CaseEquality
  end
end
