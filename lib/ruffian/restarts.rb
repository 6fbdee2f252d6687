# frozen_string_literal: true

# Named ways to recover, as in Common Lisp's conditions.
module Ruffian
  # Runs the block, and offers each restart to the clauses that handle its effects. If one is
  # picked, the block is unwound, and the restart's value is returned.
  def self.restartable(**restarts, &)
    raise Faults.missing_block(:restartable) unless block_given?

    restarts.each { |name, restart| Restarts.check(name, restart) }
    Native.offer_restarts(restarts, &)
  end

  # Checks and calls restarts.
  module Restarts
    def self.check(name, restart)
      raise UsageError, "a restart's name must be a Symbol, not #{Faults.describe(name)}" unless name in Symbol
      return if (restart in Proc) || Builtin.call(Kernel, :respond_to?, restart, :call)

      raise UsageError, "the restart #{name.inspect} must respond to call, but is #{Faults.describe(restart)}"
    end

    def self.invoke(restart, arguments) = restart.call(*arguments)
  end
  private_constant :Restarts
end
