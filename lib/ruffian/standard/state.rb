# frozen_string_literal: true

module Ruffian
  module Standard
    # A variable that lasts for one block.
    module State
      Effects = Struct.new(:get, :modify)

      # What `put` passes to `modify`'s clause: a function that costs less than a lambda.
      class Replacement
        # Set after `new`, since an `initialize` would nearly double its cost.
        attr_accessor :value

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
          @get, @modify = *eff
          @access = @get.parent
        end

        def get
          @get.perform
        rescue UnhandledEffectError => e
          unhandled(e)
        end

        def put(value)
          replacement = Replacement.new
          replacement.value = value
          @modify.perform(replacement)
        rescue UnhandledEffectError => e
          unhandled(e)
        end

        # Replaces the state with the block's value, in one step even among threads.
        def modify(&change)
          @modify.perform(change || raise(Faults.missing_block(:modify)))
        rescue UnhandledEffectError => e
          unhandled(e)
        end

        def with_init(state, &)
          raise Faults.missing_block(:with_init) unless block_given?

          lock = nil
          Ruffian.handler.answer(@access) do |change|
            next state unless change

            # A put needs no lock until the first modify. If that begins meanwhile, the put is made again.
            !lock && change.instance_of?(Replacement) ? state = change.value : found = lock || Thread::Mutex.new
            # No other thread runs between the test and the assignment.
            (lock ||= found)&.synchronize { state = change.call(state) }
            nil
          end.run(&)
        end

        def with(state = nil, &)
          raise Faults.missing_block(:with) unless block_given?

          with_init(state, &)
        end

        private

        # They share a parent, so that `with_init` builds one clause and not two.
        def declare = declare_each(Effects, super)
      end

      extend Facade
      expose "%s" => :get, "%s=" => :put, "modify_%s" => :modify, "with_%s" => :with
    end
  end
end
