# frozen_string_literal: true

class Store < ActiveRecord::Base
end
