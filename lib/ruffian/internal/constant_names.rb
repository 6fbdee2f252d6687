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

    # Every effect that a constant holds, with its name.
    def search
      names = {}.compare_by_identity
      without_deprecation_warnings { each_module { |owner| collect(owner, names) } }
      names
    end

    private

    def fresh? = constants_version ? constants_version == @constants_version : self.class.now < @rests_until

    # Only Ruby 3.1 counts assignments to constants.
    def constants_version = RubyVM.stat[:global_constant_state]

    # A walk of the heap also finds private modules, but crashes the VM on the objects of a running Ractor.
    def each_module(&) = Ractor.count == 1 ? ObjectSpace.each_object(Module, &) : public_modules.each(&)

    def public_modules
      seen = { Object => true }.compare_by_identity
      # The loop also reaches what it appends.
      (modules = [Object]).each do |owner|
        ask(owner, :constants, false).each do |constant|
          next unless ((value = loaded_value(owner, constant)) in Module) && !seen.key?(value)

          seen[value] = true
          modules << value
        end
      end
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
        next unless set_from_ruby?(owner, constant) && ((value = loaded_value(owner, constant)) in Effect)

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

    # The many constants of C code hold no effects.
    def set_from_ruby?(owner, constant)
      file, line = ask(owner, :const_source_location, constant, false)
      file && line.positive?
    end

    def loaded_value(owner, constant)
      ask(owner, :const_get, constant, false) unless ask(owner, :autoload?, constant, false)
    rescue NameError, Ractor::IsolationError
      nil
    end

    # Modules override these methods freely.
    def ask(owner, method, *arguments) = Builtin.call(Module, method, owner, *arguments)
  end
  private_constant :ConstantNames
end
