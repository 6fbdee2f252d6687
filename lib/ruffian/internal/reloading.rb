# frozen_string_literal: true

module Ruffian
  # Lets Zeitwerk reload a file of effects. Zeitwerk knows only the constant that a file is named for, so
  # this removes the file's other effects with it, and has them autoloaded again.
  module Reloading
    # Prepended to `Zeitwerk::Loader`. Its `on_unload` would not do: that cannot be called during `eager_load`.
    module Loader
      def unload = Reloading.around_unload { super }

      def setup = super.tap { Reloading.offer_autoloads }
    end

    Sibling = Struct.new(:owner, :constant, :file)
    DECLARATION = File.join(__dir__, "declaration.rb").freeze

    @siblings = []

    class << self
      # Called whenever a file that is being loaded makes an effect.
      def prepare
        return unless defined?(::Zeitwerk::Loader) && Ractor.current == Ractor.main

        ::Zeitwerk::Loader.prepend(Loader) unless ::Zeitwerk::Loader < Loader
      end

      def around_unload
        finds = ConstantSearch.public_modules
        # Once their constants have gone, it is too late to name the effects of a handler that is left over.
        ConstantNames.remember(finds)
        loaded = $LOADED_FEATURES.dup
        yield.tap { withdraw(finds, (loaded - $LOADED_FEATURES).to_h { |path| [real(path), path] }) }
      end

      # After the loader has set its own autoloads, since a constant may have moved to a file of its own.
      def offer_autoloads
        @siblings.select! { |sibling| current?(sibling.owner) && File.file?(sibling.file) }
        @siblings.map(&:to_a).each do |owner, constant, file|
          owner.autoload(constant, file) unless owner.const_defined?(constant, false)
        end
      end

      # Whether a file may define this constant although it exists, because a reload has left it behind.
      def left_behind?(owner, constant, file)
        return true if Ractor.current == Ractor.main && @siblings.any? { |one| offered?(one, owner, constant) }

        held = ConstantSearch.value_of(owner, constant)
        (held in Effect) && held.ancestors.any? { |effect| effect.send(:origin).file == file && unloaded?(effect) }
      end

      # Whether the effect is named for a constant that a later one has taken over, or is about to.
      def superseded?(effect, later)
        old, new = [effect, later].map { |one| one.send(:origin) }
        old.file && old.file == new.file && old.time < new.time && ConstantSearch.loaded(effect.name) == later
      end

      private

      def unloaded?(effect) = effect.name.match?(/\A[[:upper:]]/) && ConstantSearch.loaded(effect.name) != effect

      def offered?(sibling, owner = sibling.owner, constant = sibling.constant)
        sibling.owner.equal?(owner) && sibling.constant == constant && owner.autoload?(constant, false) == sibling.file
      end

      def withdraw(finds, unloaded)
        @siblings.select! { |sibling| offered?(sibling) }
        @siblings.concat(finds.filter_map { |find| sibling_for(find, unloaded) })
        @siblings.each { |sibling| sibling.owner.send(:remove_const, sibling.constant) }
      end

      # Another file's alias for the effect is left alone, and so is a module that has been unloaded whole.
      def sibling_for(find, unloaded)
        file = find.effect.send(:origin).file
        return unless unloaded.key?(file) && ConstantSearch.loaded(find.name).equal?(find.effect)

        setter, = find.owner.const_source_location(find.constant, false)
        Sibling.new(find.owner, find.constant, unloaded[file]) if [file, real(DECLARATION)].include?(real(setter))
      rescue UsageError # It is allocated, but not initialized.
        nil
      end

      def current?(owner) = ConstantSearch.loaded(Builtin.call(Module, :name, owner)).equal?(owner)

      def real(path) = File.exist?(path) ? File.realpath(path) : path
    end
  end
  private_constant :Reloading
end
