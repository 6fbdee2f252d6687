# frozen_string_literal: true

%w[async cache cmp defer env fork implicit interrupt lock parallel random reader resolve retry state timeout]
  .each { |name| require_relative "effects/#{name}" }

module Dry
  # What needs every kind of effect.
  module Effects
    # A handler that needs no class to include it: `Dry::Effects[:state, :counter].call(0) { ... }`.
    class Handler
      def to_s = "#<#{self.class} #{@description}>"
      alias inspect to_s
    end

    module Providers
      module Lock
        # The locks of one process, for handlers to share.
        Backend = Ruffian.const_get(:DryEffects)::Lock::Backend
      end
    end

    def self.[](...) = Handler.new(...)
  end
end

module Ruffian
  # Defines `Dry::Effects.State(...)`, `Dry::Effects::Handler.State(...)` and their like.
  module DryEffects
    # Each kind of effect makes a `Mixin` with `operations`, and another with `handler`.
    KINDS = {
      async: Async, cache: Cache, cmp: Cmp, current_time: Clock.new("CurrentTime", :current_time, fixed: true),
      defer: Defer, env: Env, fork: Fork, implicit: Implicit, interrupt: Interrupt, lock: Lock, parallel: Parallel,
      random: Random, reader: Reader, resolve: Resolve, retry: Retry, state: State, timeout: Timeout,
      timestamp: Clock.new("Timestamp", :timestamp, fixed: false)
    }.freeze

    KINDS.each do |type, kind|
      name = type.to_s.split("_").map(&:capitalize).join
      mixins = Registry.new { |(arguments, options)| kind.operations(*arguments, **options) }
      Dry::Effects.define_singleton_method(name) { |*arguments, **options| mixins[[arguments, options]] }
      Dry::Effects::Handler.define_singleton_method(name, &kind.method(:handler))
    end

    Dry::Effects::Handler.define_method(:initialize) do |type, *arguments, **options|
      kind = KINDS.fetch(type) do
        raise UsageError, "there is no effect #{Faults.describe(type)}; choose among #{KINDS.keys.join(", ")}"
      end
      @description = [type, *arguments.grep(Symbol).map { |scope| "[#{scope}]" }].join
      extend kind.handler(*arguments, **options, as: :call)
    end
  end
end
