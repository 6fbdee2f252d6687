# frozen_string_literal: true

# Performs with random arguments, into each kind of clause and of Proc, and checks what arrives.
require "ruffian"
require "stringio"

# Stirs the heap whenever it is read, as a C method does between two of its arguments.
class Argument
  class << self
    attr_accessor :stirs_left
  end

  def self.stir
    return if (self.stirs_left -= 1).negative?

    stirs_left.zero? ? GC.start(full_mark: false) : GC.compact
    Array.new(2000) { [:rubbish] * 8 }
  end

  def initialize(text) = @text = text

  def to_s = Argument.stir.then { "<#{@text}>" }
end

# One perform. Every kind of Proc prints what it is given, after the `k` or the effect, if any.
class Trial
  EFFECT = Ruffian::Effect.new(name: "Effect")
  CLAUSES = %i[answer rescue on].freeze
  PROCS = %i[block lambda ruby_method c_method symbol].freeze

  # For `&:receive`, whose receiver is the clause's first argument.
  module Receiver
    def receive(...) = Trial.running.print_all(self, ...)
  end
  [Argument, Hash, Ruffian::Effect, Ruffian::Continuation].each { |type| type.include(Receiver) }

  class << self
    attr_accessor :running
  end

  def initialize(random)
    @clause = CLAUSES.sample(random:)
    @proc = PROCS.sample(random:)
    @count = random.rand((@proc == :symbol ? 1 : 0)..20)
    @keywords = random.rand(3).zero? ? { key: 1 } : {}
    @has_block = random.rand(3).zero?
    @stirs = random.rand(8).zero? ? 2 : 1
    @out = StringIO.new
  end

  def check
    Trial.running = self
    Argument.stirs_left = @stirs
    result = handler.run { EFFECT.perform(*Array.new(@count) { Argument.new(_1) }, **@keywords, &block) }
    result.discard if result.is_a?(Ruffian::Continuation) && result.resumable?
    abort "#{inspect} printed #{printed.inspect}" unless printed == expected
  end

  def print_all(*arguments, **keywords, &block)
    Argument.stir
    @out.puts(*arguments, *([keywords] unless keywords.empty?), *block&.call)
  end

  private

  def block = (proc { "<block>" } if @has_block)

  def handler = Ruffian.handler.public_send(@clause, EFFECT, &send(:"as_#{@proc}"))

  def as_block = proc { |*arguments, **keywords, &block| print_all(*arguments, **keywords, &block) }

  def as_lambda = ->(*arguments, **keywords, &block) { print_all(*arguments, **keywords, &block) }

  def as_ruby_method = method(:print_all).to_proc

  def as_c_method = @out.method(:puts).to_proc

  def as_symbol = :receive.to_proc

  def printed = @out.string.lines(chomp: true).grep_v(/\A(Effect|#<Ruffian::Continuation.*|)\z/)

  def expected
    [*Array.new(@count) { "<#{_1}>" }, *(@keywords.to_s unless @keywords.empty?),
     *("<block>" if @has_block && @proc != :c_method)]
  end
end

random = Random.new(Integer(ARGV.fetch(0, 1)))
400.times { Trial.new(random).check }
puts "400 performs arrived whole"
