# frozen_string_literal: true

module Ruffian
  # Performing an effect with no mixin: `Dry::Effects.yield(Read(:user))`.
  module DryEffects
    # An effect with its arguments.
    Request = Struct.new(:effect, :arguments) do
      def perform
        effect == Resolve::LOOKUP.eff ? Resolve::LOOKUP.fetch(*arguments) : Calls.perform(effect, *arguments)
      rescue Errors::UnhandledEffectError => e
        block_given? && e.effect == effect ? yield(self, e) : raise
      end
    end

    # rubocop:disable Naming/MethodName

    # Makes what `Dry::Effects.yield` takes.
    module Dry::Effects::Constructors # rubocop:disable Style/ClassAndModuleChildren
      module_function

      def Read(scope) = Request.new(Variable[scope].eff.read, [])

      def Write(scope, value) = Request.new(Variable[scope].eff.write, [value])

      def Resolve(key) = Request.new(Resolve::LOOKUP.eff, [key])

      def Retry(scope) = Request.new(Retry::SCOPES[scope].eff, [nil])

      def CurrentTime(**options) = Request.new(KINDS[:current_time].eff, [options.transform_keys(round_to: :round)])
    end
    # rubocop:enable Naming/MethodName

    # With no handler, it returns what the block makes of the request and the error.
    def (Dry::Effects).yield(request, &fallback)
      return request.perform(&fallback) if request.is_a?(Request)
      return yield request if fallback

      raise UsageError, "yield takes what Dry::Effects::Constructors makes, not #{Faults.describe(request)}"
    end
  end
end
