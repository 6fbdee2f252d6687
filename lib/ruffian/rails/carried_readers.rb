# frozen_string_literal: true

module Ruffian
  module Rails
    # The Readers that travel with a class's jobs, by name, and their stored form:
    #
    #   "ruffian" => { "version" => 1, "readers" => { "tenant" => <as ActiveJob serializes an argument> } }
    class CarriedReaders
      KEY = "ruffian"
      VERSION = 1

      def initialize(readers = {})
        @readers = readers.freeze
      end

      def with(reader)
        name = name_of(reader)
        other = @readers[name]
        # Reloading makes a new module under the same constant.
        unless other.nil? || other.equal?(reader) || (constant_of(reader) && constant_of(reader) == constant_of(other))
          raise UsageError, "two carried Readers are named #{name}; a job stores each by its name, so rename one"
        end

        CarriedReaders.new(@readers.merge(name => reader))
      end

      # A Reader with no handler is left out, so the job too gets its default.
      def capture = @readers.select { |_, reader| reader.eff.handled? }.transform_values(&:get)

      def dump(values)
        { "version" => VERSION, "readers" => values.keys.zip(::ActiveJob::Arguments.serialize(values.values)).to_h }
      end

      # A handler for the stored values. Each is read under those before it, as a user is under a tenant.
      def load(stored)
        check(stored)
        @readers.each_with_object(Ruffian.handler) do |(name, reader), handler|
          next unless stored["readers"].key?(name)

          value = handler.run { ::ActiveJob::Arguments.deserialize([stored["readers"][name]]).first }
          handler.answer(reader.eff) { value }
        end
      end

      private

      def constant_of(reader) = (reader.name if reader in Module)

      def name_of(reader)
        instance = (reader in Module) && reader.singleton_class.const_defined?(:RUFFIAN_INSTANCE, false)
        instance = instance ? reader.singleton_class.const_get(:RUFFIAN_INSTANCE, false) : reader
        return reader.eff.name if instance in Standard::Reader::Instance

        raise UsageError, "carry_readers needs Readers, such as Reader.named(:tenant), not #{Faults.describe(reader)}"
      end

      def check(stored)
        return if (stored in Hash) && stored["version"] == VERSION && (stored["readers"] in Hash)

        raise UsageError, "this job's Readers are not stored in format version #{VERSION}, which Ruffian " \
                          "#{Ruffian::VERSION} reads; run it on a worker with the Ruffian that enqueued it"
      end
    end
    private_constant :CarriedReaders
  end
end
