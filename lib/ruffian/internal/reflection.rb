# frozen_string_literal: true

module Ruffian
  # Asks a module about its constants with Ruby's own methods, which modules override freely.
  class Reflection
    QUERIES = %i[autoload? const_defined? const_get const_source_location constants].freeze

    # The module itself if it overrides none, since that is several times as fast.
    def self.of(owner) = QUERIES.all? { |query| Native.builtin?(owner, query) } ? owner : new(owner)

    def initialize(owner)
      @owner = owner
    end

    def autoload?(constant, inherit) = Builtin.call(Module, :autoload?, @owner, constant, inherit)

    def const_defined?(constant, inherit) = Builtin.call(Module, :const_defined?, @owner, constant, inherit)

    def const_get(constant, inherit) = Builtin.call(Module, :const_get, @owner, constant, inherit)

    def const_source_location(name, inherit) = Builtin.call(Module, :const_source_location, @owner, name, inherit)

    def constants(inherit) = Builtin.call(Module, :constants, @owner, inherit)
  end
  private_constant :Reflection
end
