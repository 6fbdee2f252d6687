# frozen_string_literal: true

# Dataloader runs resolvers and sources in fibers of its own, which inherit the tenant.
class GraphqlController < ApplicationController
  def execute = render(json: ShopSchema.execute(params[:query]))
end
