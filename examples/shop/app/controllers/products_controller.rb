# frozen_string_literal: true

# Both responses are made after their action has returned.
class ProductsController < ApplicationController
  def index
    render stream: true
  end

  def export
    response.content_type = "text/csv"
    self.response_body = Enumerator.new do |csv|
      Batch.map(Product.all) { |product| "#{product.name},#{product.maker_name}\n" }.each { |line| csv << line }
    end
  end
end
