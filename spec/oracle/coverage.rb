# frozen_string_literal: true

require "set"

module Oracle
  # Observes one program on the gem, and notes the kinds of clause that it reaches. Where the
  # events leave a doubt it notes nothing, so its counts are lower bounds.
  class Coverage
    FEATURES = {
      in_place: "an in-place clause",
      scoped: "a scoped clause",
      escaping: "an escaping clause",
      in_place_resume: "a resume in tail position",
      scoped_resume: "a resume in non-tail position",
      escaping_resume: "a resume of an escaping k",
      abort: "an abort by a value",
      fail: "an abort by an exception",
      value_clause: "a value clause",
      nested_perform: "a clause that performs",
      reperform: "a clause that re-performs its effect",
      ancestor: "an ancestor's clause",
      least: "the least of several matching clauses",
      outer: "a clause beyond another handler",
      unhandled: "no clause"
    }.freeze

    # Stands in for `Ruffian` in the program, since a handler does not tell whether it has a `to`.
    module StandIn
      Effect = Ruffian::Effect

      def self.handler = Ruffian.handler.extend(self)

      attr_reader :value_clause

      def to(&clause) = super(&(@value_clause = clause))
    end

    # Keys of FEATURES.
    attr_reader :reached
    # The kind of each clause that ran, in order.
    attr_reader :kinds

    def initialize
      @reached = Set.new
      @kinds = []
      # For each effect, the kinds of the clauses that took it and may not yet have resumed.
      @waiting = Hash.new { |waiting, effect| waiting[effect] = [] }
    end

    def call(event, effect, _value, handler, clause, passed) # rubocop:disable Metrics/ParameterLists
      # The last event started a clause, and would have been followed by that clause's end.
      running = @running
      @running = nil
      case event
      when :perform then performed(effect, handler, clause, passed, running)
      when :resume then resumed(effect)
      when :abort, :fail then aborted(event, effect, clause)
      when :return then reached << :value_clause if handler.value_clause
      end
    end

    private

    def performed(effect, handler, (clause_effect, kind), passed, running)
      return reached << :unhandled unless handler

      found = { kind => true, nested_perform: running, reperform: running == effect, ancestor: clause_effect != effect,
                least: handler.clauses.count { |clause| effect <= clause.effect } > 1, outer: passed.any? }
      reached.merge(found.select { |_, is_found| is_found }.keys)
      kinds << kind
      @waiting[effect] << kind
      @running = effect unless kind == :escaping
    end

    def resumed(effect)
      reached << :"#{@waiting[effect].pop}_resume" if @waiting[effect].uniq.one?
    end

    def aborted(event, effect, (_, kind))
      reached << event
      place = @waiting[effect].rindex(kind)
      @waiting[effect].delete_at(place) if place
    end
  end
end
