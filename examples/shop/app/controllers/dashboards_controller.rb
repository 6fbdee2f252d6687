# frozen_string_literal: true

# Makes its queries side by side.
class DashboardsController < ApplicationController
  def show
    products, makers = Ruffian::Standard::Parallel.map([Product, Maker]) { |model| model.pluck(:name) }
    render json: { products:, makers: }
  end
end
