# frozen_string_literal: true

module Ruffian
  module Standard
    # A variable that lasts for one block.
    module State
      Effects = Struct.new(:get, :modify)

      # What `put` passes to `modify`'s clause: a function that can show its value.
      class Replacement
        attr_reader :value

        def initialize(value)
          @value = value
        end

        def call(_state) = @value
        alias [] call

        def to_proc = method(:call).to_proc

        def inspect = "put(#{@value.inspect})"
      end
      private_constant :Replacement

      # A state of its own.
      class Instance < Operations
        def initialize(name = nil)
          super
          @slot = Slot.new(self, read: eff.get, write: eff.modify, family: eff.get.parent)
        end

        def get = @slot.get
        def put(value) = @slot.put(value)

        # Replaces the state with the block's value, in one step even among threads.
        def modify(&change) = perform(@eff.modify, Check.block(:modify, change))

        def with_init(state, &)
          raise Faults.missing_block(:with_init) unless block_given?

          @slot.with(state, &)
        end

        def with(state = nil, &) = @slot.with(state, &)

        private

        def natives = Slot::Keeping

        def shortcuts
          { get: ["", "RUFFIAN_SLOT.get"], put: ["value", "RUFFIAN_SLOT.put(value)"],
            with: ["state = nil, &block", "RUFFIAN_SLOT.with(state, &block)"] }
        end

        # They share a parent, which one clause takes.
        def declare = declare_each(Effects, super)

        # A `put` that some other code may see.
        def replace(value) = perform(@eff.modify, Replacement.new(value))
      end

      extend Facade
      expose "%s" => :get, "%s=" => :put, "modify_%s" => :modify, "with_%s" => :with
    end
  end
end
