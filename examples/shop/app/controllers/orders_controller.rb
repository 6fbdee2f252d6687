# frozen_string_literal: true

# A payment that fails rolls its order back.
class OrdersController < ApplicationController
  rescue_effect Payment::Failure, with: :payment_required
  rescue_effect(Payment::Expired) { render json: { error: "Renew your card" }, status: :unprocessable_entity }

  def create
    order = Order.transaction do
      Order.create!(product: Product.find_by!(name: params[:product])).tap { Payment.charge(params[:card]) }
    end
    ReceiptJob.perform_later(order)
    render json: { id: order.id }, status: :created
  end

  private

  def payment_required(effect) = render(json: { error: effect.name }, status: :payment_required)
end
