# frozen_string_literal: true

module Ruffian
  module LibraryState
    # ActionView keeps its place, and the buffer that it writes to, in the view. Bodies that render
    # through one view each have their own place, which is swapped in for their turns.
    class Views
      include Body::Part

      # One view in the middle of a body's rendering.
      class Place
        FIELDS = %i[@output_buffer @current_template @virtual_path @lookup_context @view_renderer].freeze

        def initialize(view)
          @fields = FIELDS.map { |name| [view, name] }
          # From Rails 7.1, `capture` keeps the buffer and swaps the String inside it.
          buffer = view.instance_variable_get(:@output_buffer)
          @fields << [buffer, :@raw_buffer] if buffer.instance_variable_defined?(:@raw_buffer)
          @other = read
        end

        def swap
          present = read
          @fields.zip(@other) { |(object, name), value| object.instance_variable_set(name, value) }
          @other = present
        end

        private

        def read = @fields.map { |object, name| object.instance_variable_get(name) }
      end

      class << self
        def fork
          return unless defined?(::ActionView::Base) && !::ActionView.autoload?(:Base)

          @installed ||= %i[_run in_rendering_context capture with_output_buffer].each { |name| track(name) }
          Fiber.current.instance_variable_set(:@ruffian_views, new)
        end

        private

        def track(name)
          Patch.wrap(::ActionView::Base.instance_method(name).owner, name) do |original|
            lambda do |*arguments, &block|
              next original.bind_call(self, *arguments, &block) unless (views = Views.current)

              views.rendering(self) { original.bind_call(self, *arguments, &block) }
            end.tap(&:ruby2_keywords)
          end
        end
      end

      def self.current = Fiber.current.instance_variable_get(:@ruffian_views)

      def initialize
        @places = {}.compare_by_identity
      end

      def rendering(view)
        return yield if @places.key?(view)

        begin
          @places[view] = Place.new(view)
          yield
        ensure
          @places.delete(view)&.swap
        end
      end

      def enter = @places.each_value(&:swap)
      def leave = @places.values.reverse_each(&:swap)
    end
  end
end
