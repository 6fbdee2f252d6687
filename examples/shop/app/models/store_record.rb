# frozen_string_literal: true

# A row that only its own store can see.
class StoreRecord < ActiveRecord::Base
  self.abstract_class = true

  default_scope { where(store_id: Tenant.get.id) }
end
