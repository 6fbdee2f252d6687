# frozen_string_literal: true

RSpec.describe "Locks and files" do
  include_context "with effects"

  %i[rescue in_place scoped discard].each do |kind|
    it "are unlocked and closed by an abort from a #{kind} clause" do
      mutex = Mutex.new
      aborting(kind, failure) { :aborted }.run do
        mutex.synchronize { File.open(__FILE__) { |file| failure.perform(log << file) } }
      end
      expect([mutex.locked?, log.first.closed?]).to eq([false, true])
    end
  end
end
