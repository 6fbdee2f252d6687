# frozen_string_literal: true

class Order < StoreRecord
  belongs_to :product
end
