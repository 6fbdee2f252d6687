# frozen_string_literal: true

module Ruffian
  # Finds the constant that holds an effect. Ruby tells only classes when they are assigned, so
  # this searches every module, and remembers the result for all effects at once.
  class ConstantNames
    # An effect with no constant is searched for again only after this many times a search's length.
    REST = 20
    REFLECTION = %i[name constants autoload? const_get const_source_location].freeze

    def self.find(effect) = (Ractor.current[:ruffian_constant_names] ||= new).find(effect)

    def initialize
      @names = ObjectSpace::WeakMap.new
      @constants_version = nil
      @rests_until = 0.0
      @reflection = REFLECTION.to_h { |method| [method, Module.instance_method(method)] }
    end

    def find(effect)
      search(effect) unless @names[effect] || (@names.key?(effect) && fresh?)
      (name = @names[effect]) ? name.name : nil
    end

    private

    def fresh? = constants_version ? constants_version == @constants_version : now < @rests_until

    # Only Ruby 3.1 counts assignments to constants.
    def constants_version = RubyVM.stat[:global_constant_state]

    def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)

    def search(wanted)
      started = now
      names = {}.compare_by_identity
      names[wanted] = nil
      ObjectSpace.each_object(Effect) { |effect| names[effect] = nil }
      without_deprecation_warnings { ObjectSpace.each_object(Module) { |owner| collect(owner, names) } }
      names.each { |effect, name| @names[effect] = name&.to_sym || false }
      @constants_version = constants_version
      @rests_until = now + (REST * (now - started))
    end

    def without_deprecation_warnings
      was_on = Warning[:deprecated]
      Warning[:deprecated] = false if was_on
      yield
    ensure
      Warning[:deprecated] = true if was_on
    end

    def collect(owner, names)
      owner_name = ask(owner, :name)
      return if owner_name.nil? || owner_name.start_with?("#<")

      ask(owner, :constants, false).each do |constant|
        next unless (value = loaded_value(owner, constant)) in Effect

        name = owner.equal?(Object) ? constant.name : "#{owner_name}::#{constant}"
        names[value] = [names[value], name].compact.min_by { |candidate| rank(value, candidate) }
      end
    end

    # Of several constants, the one on the line that made the effect; else the shortest.
    def rank(effect, name)
      file, line = Object.const_source_location(name)
      [effect.send(:origin).site.end_with?(" #{file}:#{line})") ? 0 : 1, name.length, name]
    rescue NameError, TypeError, UsageError
      [2, name.length, name]
    end

    # Skips autoloads, and the many constants of C code.
    def loaded_value(owner, constant)
      return if ask(owner, :autoload?, constant, false)

      file, line = ask(owner, :const_source_location, constant, false)
      ask(owner, :const_get, constant, false) if file && line.positive?
    rescue NameError, Ractor::IsolationError
      nil
    end

    # Modules override these methods freely.
    def ask(owner, method, *arguments) = @reflection.fetch(method).bind_call(owner, *arguments)
  end
  private_constant :ConstantNames
end
