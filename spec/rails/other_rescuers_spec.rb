# frozen_string_literal: true

# The lines that docs/rails.md gives. Sentry's events stay in the process.
RSpec.describe "An abort through code that rescues Exception", :slow do
  def documented(pattern) = File.read(File.join(Subprocess::ROOT, "docs/rails.md"), encoding: "UTF-8")[pattern]

  def with_and_without(line) = ruby_output(<<~RUBY).lines(chomp: true)
    %w[logger rack rack/mock].each { require _1 }
    Halt = Ruffian::Effect.new
    def get(app) = Rack::MockRequest.new(->(env) { Ruffian.handler.rescue(Halt) { [402, {}, []] }.run { app.call(env) } }).get("/")
    #{yield line}
    #{yield nil}
  RUBY

  it "is not reported by Sentry" do
    events = with_and_without(documented(/config\.excluded_exceptions \+= \[.*?\]/)) { |line| <<~RUBY }
      require "sentry-ruby"
      require "sentry/transport/dummy_transport"
      Sentry.init do |config|
        config.dsn, config.logger, config.release = "http://key@127.0.0.1/1", Logger.new(nil), "1"
        config.background_worker_threads, config.auto_session_tracking = 0, false
        config.transport.transport_class = Sentry::DummyTransport
        #{line}
      end
      get(Sentry::Rack::CaptureExceptions.new(->(_) { Halt.perform }))
      p Sentry.get_current_client.transport.events.size
    RUBY
    expect(events).to eq %w[0 1]
  end

  it "is no error to Sinatra" do
    answers = with_and_without(documented(/def handle_exception!.*/)) { |line| <<~RUBY }
      ENV["APP_ENV"] = "production"
      require "sinatra/base"
      response = get(Class.new(Sinatra::Base) { get("/") { Halt.perform }; #{line} })
      p [response.status, response.errors.include?("Unwind")]
    RUBY
    expect(answers).to eq ["[402, false]", "[402, true]"]
  end
end
