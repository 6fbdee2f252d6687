# frozen_string_literal: true

%w[acme globex initech umbrella].each do |name|
  Tenant.with(Store.create!(name:)) do
    makers = %w[forge mill].map { |trade| Maker.create!(name: "#{name} #{trade}") }
    %w[anvil flour nail].zip(makers.cycle) { |ware, maker| Product.create!(name: "#{name} #{ware}", maker:) }
  end
end
