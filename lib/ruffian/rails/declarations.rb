# frozen_string_literal: true

module Ruffian
  module Rails
    # The class methods of controllers and jobs. A subclass inherits what they declare.
    module Declarations
      def self.extended(base)
        base.class_attribute :ruffian_handlers, :ruffian_rescues, instance_accessor: false, instance_predicate: false
      end

      # Ends the action or job at a perform of one of the effects or their descendants, and then calls
      # the method or the block with the effect and its arguments.
      def rescue_effect(*effects, with: nil, &block)
        raise UsageError, "rescue_effect needs an effect; pass the top of each branch to rescue" if effects.empty?
        unless block ? with.nil? : (with in Symbol | Proc)
          raise UsageError, "rescue_effect needs either a block, or with: and the name of a method"
        end

        effects.each { |effect| raise Faults.not_an_effect(effect) unless effect in Effect }
        self.ruffian_rescues = (ruffian_rescues || Rescues::NONE).with(self, effects, with || block)
        nil
      end

      # Runs each action or job under a handler: the one given, or what the named method or the block
      # returns each time, which may be nil for none. The first declared is the outermost.
      def with_effect_handler(handler = nil, &block)
        unless block ? handler.nil? : (handler in Handler | Snapshot | Symbol)
          raise UsageError, "with_effect_handler needs one of a handler, the name of a method, and a block"
        end

        self.ruffian_handlers = [*ruffian_handlers, handler || block].freeze
        nil
      end
    end
    private_constant :Declarations
  end
end
