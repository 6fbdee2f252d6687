# frozen_string_literal: true

# Sends events from a thread of its own.
class TickersController < ApplicationController
  include ActionController::Live

  def show
    response.content_type = "text/event-stream"
    Product.find_each { |product| response.stream.write("data: #{product.name}\n\n") }
  ensure
    response.stream.close
  end
end
