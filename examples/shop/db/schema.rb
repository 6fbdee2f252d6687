# frozen_string_literal: true

ActiveRecord::Schema.define do
  create_table(:stores) { |table| table.string :name, index: { unique: true } }

  create_table :makers do |table|
    table.references :store
    table.string :name
  end

  create_table :products do |table|
    table.references :store
    table.references :maker
    table.string :name
  end

  create_table :orders do |table|
    table.references :store
    table.references :product
    table.string :receipt
  end
end
