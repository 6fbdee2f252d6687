# frozen_string_literal: true

# Its order is loaded under the tenant that enqueued it.
class ReceiptJob < ApplicationJob
  def perform(order) = order.update!(receipt: "#{Tenant.get.name} thanks you for buying #{order.product.name}")
end
