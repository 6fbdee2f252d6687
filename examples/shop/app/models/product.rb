# frozen_string_literal: true

# Something that a store sells.
class Product < StoreRecord
  belongs_to :maker

  def maker_name = Maker::BY_ID.load(maker_id).name
end
