# frozen_string_literal: true

module Ruffian
  module Rails
    # The class method that only jobs have.
    module JobDeclarations
      # The values that these Readers have where a job is enqueued are theirs where it runs.
      def carry_readers(*readers)
        self.ruffian_readers = readers.reduce(ruffian_readers) { |carried, reader| carried.with(reader) }
        nil
      end
    end
    private_constant :JobDeclarations

    # Stores a job's Readers, and runs it under them and its class's handlers. As a part of
    # `Instrumentation`, it is outside the callbacks, `retry_on` and the loading of arguments.
    module Job
      def self.install(base)
        base.class_attribute :ruffian_readers, instance_accessor: false, instance_predicate: false,
                                               default: CarriedReaders.new
        base.extend(Declarations, JobDeclarations).include(Aborts::Unrescued)
        ::ActiveJob::Instrumentation.include(self)
      end

      # Rails may put off `serialize` until a transaction commits, outside the Readers' blocks.
      def enqueue(...)
        @ruffian_values = self.class.ruffian_readers.capture
        super
      end

      # A job that is retried keeps the values that it came with.
      def serialize
        return @ruffian_stored ? super.merge(CarriedReaders::KEY => @ruffian_stored) : super if @ruffian_queued

        values = @ruffian_values || self.class.ruffian_readers.capture
        values.empty? ? super : super.merge(CarriedReaders::KEY => self.class.ruffian_readers.dump(values))
      end

      def deserialize(job_data)
        @ruffian_queued = true
        @ruffian_stored = job_data[CarriedReaders::KEY]
        super
      end

      # A job from a queue has only its own handlers, even where the adapter runs it inline.
      def perform_now
        return Ruffian.inherit { Declared.run(self) { super } } unless @ruffian_queued

        Ruffian.send(:without_handlers) do
          Ruffian.inherit { with_stored_readers { @ruffian_failure ? super : Declared.run(self) { super } } }
        end
      ensure
        @ruffian_failure = nil
      end

      private

      # The blocks of `with_effect_handler` may read the arguments, so those are loaded first.
      def with_stored_readers(&)
        readers = postponing_failure { self.class.ruffian_readers.load(@ruffian_stored) } if @ruffian_stored
        (readers || Ruffian.handler).run do
          postponing_failure { deserialize_arguments_if_needed } if self.class.ruffian_handlers
          yield
        end
      end

      # Until Rails loads the arguments, where `discard_on` and `retry_on` can see it.
      def postponing_failure
        yield
      rescue StandardError => e
        @ruffian_failure = e
        nil
      end

      def deserialize_arguments_if_needed = @ruffian_failure ? raise(@ruffian_failure) : super
    end
    private_constant :Job
  end
end
