# frozen_string_literal: true

module Ruffian
  module Standard
    # A value that a caller provides to everything inside a block.
    module Reader
      NO_DEFAULT = Object.new.freeze
      private_constant :NO_DEFAULT

      # A value of its own.
      class Instance < Operations
        def initialize(name = nil, default: NO_DEFAULT)
          super(name)
          @default = default
          @optional = !NO_DEFAULT.equal?(default)
        end

        # With no handler, returns the block's value, else the default.
        def get(&fallback)
          return @eff.perform unless (fallback || @optional) && !@eff.handled?

          fallback ? yield : @default
        rescue UnhandledEffectError => e
          unhandled(e)
        end

        def with(value, &)
          raise Faults.missing_block(:with) unless block_given?

          provide(value, &)
        end
      end

      extend Facade
      expose "%s" => :get, "with_%s" => :with
    end
  end
end
