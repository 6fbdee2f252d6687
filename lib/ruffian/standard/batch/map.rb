# frozen_string_literal: true

module Ruffian
  module Standard
    module Batch
      # One `Batch.map`. It starts items until a window of them is parked, and then goes in rounds:
      # it has all their requests settled, and resumes each in order, until none is parked.
      #
      # A map inside an item does not call loaders. It waits for its items' requests as that item,
      # and so joins the outer map's round.
      class Map
        # How many more items may start, among a map and those inside it. Each map may always have one.
        Room = Struct.new(:left)

        class << self
          # The map whose item is running, if that item can wait here.
          def current = CURRENT.handled? && (map = CURRENT.perform).open? && map

          # Parks the running item until the requests are settled. Returns false if it cannot.
          def wait(requests)
            return false unless current

            WAIT.perform(requests)
            true
          rescue UnreachableHandlerError
            false
          end
        end

        attr_reader :room

        def initialize(job, window)
          @job = job
          @window = window
          @room = Map.current.then { |outer| outer ? outer.room : Room.new(window) }
          @thread = Thread.current
          @transactions = LibraryState::Connections.transactions
          @fetches = Fetches.new
          @results = []
          @parked = []
          @resuming = []
          @requests = []
          @unfinished = 0
          @closing = false
        end

        def run(items)
          items.each_entry do |item|
            finish_window if full?
            start(item)
          end
          finish_window
          @results
        ensure
          close
        end

        # An item that parked inside its own transaction would have the others' writes in it.
        def open?
          !@closing && Thread.current.equal?(@thread) && LibraryState::Connections.transactions <= @transactions
        end

        private

        def handler
          @handler ||= Ruffian.handler.answer(CURRENT) { self }.suspend(WAIT) do |k, requests|
            @parked << k
            @requests.concat(requests)
          end
        end

        def full? = @unfinished.positive? && (@room.left <= 0 || @unfinished >= @window)

        # The process may have fewer fibers to spare than a window takes.
        def start(item)
          started = false
          handler.__send__(:run_apart, nil) do
            started = true
            work(item)
          end
        rescue FiberLimitError
          raise if started || @unfinished.zero?

          @window = [@unfinished / 2, 1].max
          finish_window
          retry
        end

        def work(item)
          index = (@results << nil).size - 1
          @unfinished += 1
          @room.left -= 1
          @results[index] = @job.call(item)
        ensure
          @unfinished -= 1
          @room.left += 1
        end

        def finish_window
          until @parked.empty?
            requests = @requests
            @requests = []
            Map.wait(requests) || @fetches.settle(requests)
            @resuming, @parked = @parked, @resuming
            @resuming.shift.call until @resuming.empty?
          end
          @fetches.forget
        end

        # Unwinds the unfinished items, the newest first.
        def close
          @closing = true
          Cleanup.drain(@parked + @resuming) { |k| k.discard if k.resumable? }
        end
      end
      private_constant :Map
    end
  end
end
