# frozen_string_literal: true

module Ruffian
  # Finds the constant that holds an effect. Ruby tells only classes when they are assigned, so
  # this searches every module, and names all the effects that it finds at once.
  #
  # It keeps no `ObjectSpace::WeakMap` of effects: on Ruby 3.1, compaction corrupts one.
  class ConstantNames
    # An effect with no constant is searched for again only after this many times a search's length.
    REST = 20

    def self.now = Process.clock_gettime(Process::CLOCK_MONOTONIC)

    # Yields each effect that a constant holds, with its name, unless a search that saw everything
    # made by then is still fresh.
    def self.each_since(made_at, &) = (Ractor.current[:ruffian_constant_names] ||= new).each_since(made_at, &)

    def initialize
      @searched_at = -Float::INFINITY
      @constants_version = nil
      @rests_until = 0.0
    end

    def each_since(made_at, &)
      return if made_at < @searched_at && fresh?

      started = self.class.now
      version = constants_version
      search.each(&)
      # Only now may another thread rely on this search.
      @searched_at = started
      @constants_version = version
      @rests_until = started + (REST * (self.class.now - started))
    end

    private

    def fresh? = constants_version ? constants_version == @constants_version : self.class.now < @rests_until

    # Only Ruby 3.1 counts assignments to constants.
    def constants_version = RubyVM.stat[:global_constant_state]

    def search
      names = {}.compare_by_identity
      without_deprecation_warnings { ObjectSpace.each_object(Module) { |owner| collect(owner, names) } }
      names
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
    def ask(owner, method, *arguments) = Builtin.call(Module, method, owner, *arguments)
  end
  private_constant :ConstantNames
end
