# frozen_string_literal: true

class Maker < StoreRecord
  BY_ID = Batch.loader { |ids| where(id: ids).index_by(&:id) }
end
