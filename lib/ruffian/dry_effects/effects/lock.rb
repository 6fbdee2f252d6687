# frozen_string_literal: true

require_relative "lock/backend"
require_relative "lock/holder"

module Ruffian
  module DryEffects
    # Locks by key, which are tried and never waited for.
    module Lock
      Effects = Struct.new(:lock, :unlock, :locked, :meta)
      EFFECTS = Effects.new(*Effects.members.map { |member| Effect.new(name: "Lock.#{member}") }).freeze

      def self.operations
        Mixin.new(EFFECTS) do |mixin|
          mixin.define_method(:lock) { |key, meta: Undefined, &block| Lock.take(key, meta, &block) }
          mixin.define_method(:unlock) { |handle| Calls.perform(EFFECTS.unlock, handle) }
          mixin.define_method(:locked?) { |key| Calls.perform(EFFECTS.locked, key) }
          mixin.define_method(:lock_meta) { |key| Calls.perform(EFFECTS.meta, key) }
        end
      end

      # Every call of one mixin's method has the same backend, so requests exclude each other.
      def self.handler(as: :with_lock, backend: Backend.new, **)
        Mixin.new(EFFECTS) do |mixin|
          mixin.define_method(as) { |given = Undefined, &body| Holder.new(given, backend).run(&body) }
        end
      end

      def self.take(key, meta)
        handle = Calls.perform(EFFECTS.lock, key, meta)
        return handle unless block_given?

        begin
          yield !handle.nil?
        ensure
          Calls.perform(EFFECTS.unlock, handle) if handle
        end
      end
    end
  end
end
