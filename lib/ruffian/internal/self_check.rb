# frozen_string_literal: true

module Ruffian
  # Bytecode is no stable interface. So at load, clauses of known kinds are analysed, and on a Ruby
  # where any comes out wrong, every `on` clause gets a fiber.
  module SelfCheck
    class << self
      def run
        kind, clause = samples.find { |expected, sample| kind_of_clause(sample) != expected }
        return unless clause

        Native.bytecode_trusted = false
        warn "ruffian: cannot read the bytecode of Ruby #{RUBY_VERSION} (it misreads a clause that is " \
             "#{kind.name.tr("_", " ")}), so every `on` clause will run in a fiber, as an escaping one"
      end

      private

      def kind_of_clause(clause)
        Handler.new.on(Effect.new(name: "SelfCheck"), &clause).clauses.first.kind
      rescue StandardError
        nil
      end

      def samples
        { in_place:, scoped:, escaping: }.flat_map { |kind, clauses| clauses.map { |clause| [kind, clause] } }
      end

      def in_place
        [proc { |k, value| k[value + 1] },
         proc { |k, value| value ? k.call(Object.new, "#{value}!", key: [value]) : k.effect },
         proc { |k, values| k[values.map { |value| [k.effect, value] }] }]
      end

      def scoped
        [proc { |k| k[1] + 1 },
         proc { |k, value| k[1] || value },
         proc { |k| k[1] rescue nil }] # rubocop:disable Style/RescueModifier
      end

      def escaping
        [proc { |k| k },
         proc { |k, other| other[k] },
         proc { |k, values| values.each { |value| k[value] } },
         proc { |*arguments| arguments.first[1] },
         proc { |_k| binding },
         *implicit_parameters]
      end

      # Before Ruby 3.4, `it` is a method call, and 3.3 warns as it parses one.
      def implicit_parameters
        [proc { _1 }, (eval("proc { it }", binding, __FILE__, __LINE__) if RUBY_VERSION >= "3.4")].compact
      end
    end
  end
  private_constant :SelfCheck
end
