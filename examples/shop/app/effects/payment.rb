# frozen_string_literal: true

# Takes payments, and says by an effect what went wrong.
module Payment
  Ruffian.define_effects(self, Failure: %i[Declined Expired])

  def self.charge(card)
    Expired.perform(card:) if card == "old"
    Declined.perform(card:) unless card == "good"
  end
end
