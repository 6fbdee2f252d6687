# frozen_string_literal: true

module Ruffian
  module Patches
    # From Ruby 4.0, `ConditionVariable#wait` goes round the wrapper of `Mutex#sleep`.
    module ConditionWaits
      def wait(lock, timeout = nil)
        return __ruffian_wait(lock, timeout) if !lock.is_a?(Thread::Mutex) || lock.__send__(:__ruffian_owned?)

        Mutexes.as_owner(lock) { __ruffian_wait(lock, timeout) }
      end
    end
  end
end
