# frozen_string_literal: true

Rails.application.routes.draw do
  root to: redirect("/acme/products")

  scope ":store" do
    resources :products, only: :index do
      get :export, on: :collection
    end
    resources :orders, only: :create
    resource :ticker, only: :show
    resource :dashboard, only: :show
    post "graphql", to: "graphql#execute"
  end
end
