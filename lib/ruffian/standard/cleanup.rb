# frozen_string_literal: true

module Ruffian
  module Standard
    # Runs many cleanups as nested `ensure`s would, but in constant stack.
    module Cleanup
      class << self
        # Pops and yields every item, however the block ends. The last exception is raised, with the
        # earlier ones as its causes.
        def drain(items, &)
          failure = nil
          failure = attempt(items.pop, failure, &) until items.empty?
          raise failure if failure
        ensure
          # Only a jump, such as a `throw`, leaves items behind.
          drain(items, &) unless items.empty?
        end

        private

        # rubocop:disable Lint/RescueException
        def attempt(item, failure)
          failure ? while_rescuing(failure) { yield item } : yield(item)
          failure
        rescue Exception => e
          e
        end

        def while_rescuing(error)
          raise error
        rescue Exception
          yield
        end
        # rubocop:enable Lint/RescueException
      end
    end
    private_constant :Cleanup
  end
end
