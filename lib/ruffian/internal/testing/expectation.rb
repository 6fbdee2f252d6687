# frozen_string_literal: true

require_relative "count"
require_relative "stand_in"

module Ruffian
  module Testing
    # Which performs a test expects, how many, and what becomes of them.
    class Expectation
      attr_reader :effect
      attr_accessor :count
      # A callable, `:abort` or nil.
      attr_accessor :answer

      def initialize(effect)
        raise Faults.not_an_effect(effect) unless effect in Effect

        @effect = effect
        @count = Count.new
        @checks = []
        @answer = @describe = @test = nil
      end

      # Accepts only the lists of arguments that pass the block. `describe` gives the words for each argument.
      def restrict(describe, &test)
        @describe = describe
        @test = test
      end

      # Adds a block, if there is one, to be called with the arguments of each perform that counts.
      def check(block) = @checks += [*block]

      def accepts?(performed, arguments) = performed <= effect && (@test.nil? || @test.call(arguments))

      def offer(counted) = StandIn::Offer.new(answer, counted, counted ? @checks : [])

      def description
        [effect.name, ("with (#{@describe.call.join(", ")})" if @describe), count.description].compact.join(" ")
      end
    end
  end
end
