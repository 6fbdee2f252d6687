# frozen_string_literal: true

# { store products { name maker } }
class ShopSchema < GraphQL::Schema
  # Loads makers' names by id.
  class MakerNames < GraphQL::Dataloader::Source
    def fetch(ids) = Maker.where(id: ids).pluck(:id, :name).to_h.values_at(*ids)
  end

  # A product, with its maker's name.
  class ProductType < GraphQL::Schema::Object
    field :name, String, null: false
    field :maker, String, null: false

    def maker = dataloader.with(MakerNames).load(object.maker_id)
  end

  # What the tenant sells.
  class QueryType < GraphQL::Schema::Object
    field :store, String, null: false
    field :products, [ProductType], null: false

    def store = Tenant.get.name
    def products = Product.all.to_a
  end

  query QueryType
  use GraphQL::Dataloader
end
