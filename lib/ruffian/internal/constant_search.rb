# frozen_string_literal: true

require "rbconfig"
require_relative "mentions"
require_relative "reflection"

module Ruffian
  # One search for the constants that hold effects. It loads nothing, and warns of nothing.
  class ConstantSearch
    Find = Struct.new(:owner, :constant, :effect, :name)

    # What a quick search may spend, in looks at a constant. It comes to a millisecond or two.
    BUDGET = 2500
    MODULE_COST = 12
    AUTOLOAD_COST = 3
    RUBY_ITSELF = RbConfig::CONFIG.fetch("rubylibprefix").dup.freeze

    class << self
      # A walk of the heap also finds private modules, but crashes the VM on the objects of a running Ractor.
      def everywhere = Ractor.count == 1 ? new.within(ObjectSpace.each_object(Module).to_a) : public_modules

      def public_modules = new.from_object

      # As many public modules as the budget allows, the program's own before those of Ruby and of gems.
      def quickly(budget = BUDGET) = new(budget).from_object

      # The constants that a source file mentions, and all those of the modules among them.
      def mentioned_in(path) = new(BUDGET, Mentions.new(path)).from_object

      # The value of the constant with this full name, private or not, or nil.
      def fetch(name)
        name.split("::").inject(Object) { |owner, constant| Builtin.call(Module, :const_get, owner, constant, false) }
      rescue NameError, TypeError, Ractor::IsolationError
        nil
      end

      # The same, but nil if it has yet to be autoloaded.
      def loaded(name)
        name.split("::").inject(Object) { |owner, constant| value_of(owner, constant) if owner in Module }
      end

      def value_of(owner, constant) = new.value_in(Reflection.of(owner), constant)
    end

    def initialize(budget = Float::INFINITY, mentions = nil)
      @budget = budget
      @mentions = mentions
      @finds = []
      @seen = { Object => true }.compare_by_identity
      @unsorted = []
      @foreign = []
    end

    def within(modules)
      without_deprecation_warnings { modules.each { |owner| visit(owner) } }
      @finds
    end

    def from_object
      without_deprecation_warnings do
        owner = Object
        owner = visit(owner).then { next_module } while owner && @budget.positive?
      end
      @finds
    end

    def value_in(reflection, constant)
      if reflection.autoload?(constant, false)
        @budget -= AUTOLOAD_COST
        nil
      elsif reflection.const_defined?(constant, false)
        reflection.const_get(constant, false)
      end
    rescue NameError, Ractor::IsolationError
      nil
    end

    private

    def visit(owner)
      @budget -= MODULE_COST
      reflection = Reflection.of(owner)
      (@mentions ? @mentions.constants_of(owner, reflection) : reflection.constants(false)).each do |constant|
        break if (@budget -= 1).negative?

        case (value = value_in(reflection, constant))
        when Effect then note(owner, constant, value)
        when Module then @unsorted.push(reflection, constant, value) if !@mentions || @mentions.include?(constant)
        end
      end
    end

    def note(owner, constant, effect)
      owner_name = Builtin.call(Module, :name, owner)
      return if owner_name.nil? || owner_name.start_with?("#<")

      @finds << Find.new(owner, constant, effect, owner.equal?(Object) ? constant.name : "#{owner_name}::#{constant}")
    end

    # Most modules are never reached, so it is only here that the program's own are told from the rest.
    def next_module
      until @unsorted.empty? || (@budget -= 1).negative?
        reflection, constant, inner = @unsorted.shift(3)
        next if @seen.key?(inner)

        @seen[inner] = true
        file, line = reflection.const_source_location(constant, false)
        return inner if file && line.positive? && !library?(file)

        @foreign << inner
      end
      @foreign.shift
    end

    # Zeitwerk, a gem, makes the modules that stand for a program's directories.
    def library?(file) = file.start_with?(RUBY_ITSELF) || (file.include?("/gems/") && !file.include?("/zeitwerk/"))

    def without_deprecation_warnings
      was_on = Warning[:deprecated]
      Warning[:deprecated] = false if was_on
      yield
    ensure
      Warning[:deprecated] = true if was_on
    end
  end
  private_constant :ConstantSearch
end
