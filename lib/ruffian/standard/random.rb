# frozen_string_literal: true

module Ruffian
  module Standard
    # Random numbers that a caller can seed or replace.
    module Random
      # A source of its own. Its effect is answered with the generator.
      class Instance < Operations
        include Provision

        def rand(limit = nil) = limit.nil? ? generator.rand : generator.rand(limit)

        # What `shuffle` and `sample` take as `random:`.
        def generator = @slot.get

        # `source` is a seed, or anything with `rand`.
        def with(source = nil, &body)
          source = ::Random.new(*source) if source in Integer | nil
          Check.wrong("the source", "an Integer seed, or respond to rand", source) unless Check.responds?(source, :rand)
          @slot.with(source, &Check.block(:with, body))
        end
      end

      extend Facade
      expose "%s" => :rand, "%s_generator" => :generator, "with_%s" => :with
    end
  end
end
