# frozen_string_literal: true

require_relative "../trial"

RSpec.describe "Standard::Batch in Rails" do
  let(:calls) { [] }
  let(:rows) { Std::Batch.loader { |ids| (calls << [ids, I18n.locale, Current.user]) && Row.where(id: ids).index_by(&:id) } }

  it "makes one query, inside the caller's transaction" do
    Row.transaction do
      ids = %w[a b].map { Row.create!(name: _1).id }
      queries = payloads_of("sql.active_record") { expect(Std::Batch.map(ids) { rows.load(_1).name }).to eq %w[a b] }
      expect(queries.size).to eq 1
      Std::Batch.map(ids) { rows.load(_1).update!(name: "c") }
      raise ActiveRecord::Rollback
    end
    expect([Row.count, calls.size]).to eq [0, 2]
  end

  it "runs loaders with the caller's locale and Current, and items with their own" do
    item = ->(locale) { [I18n.locale, I18n.with_locale(locale) { rows.load(0) || I18n.locale }] }
    seen = I18n.with_locale(:fr) { Current.set(user: "ann") { Std::Batch.map(%i[de en], &item) } }
    expect([seen, calls]).to eq [[%i[fr de], %i[fr en]], [[[0], :fr, "ann"]]]
  end

  it "keeps items' own transactions apart" do
    Std::Batch.map(%w[kept lost]) do |name|
      Row.transaction { rows.load(Row.create!(name:).id).name == "lost" && raise(ActiveRecord::Rollback) }
    end
    expect(Row.pluck(:name)).to eq ["kept"]
  end

  it "renders a partial for each item as a plain map does" do
    tens = Std::Batch.loader { |keys| (calls << keys) && keys.to_h { [_1, "<#{_1 * 10}>"] } }
    render = ->(map) { ActionController::Base.render(template: "pages/cards", locals: { map:, value: tens.method(:load) }) }
    plain = render.call(->(items, &item) { items.map(&item) })
    calls.clear
    expect(render.call(Std::Batch.method(:map))).to eq(plain).and include("<p>2:<b>(&lt;20&gt;)</b><i>&lt;-20&gt; pages/_foot</i>\n</p>")
    expect(calls).to eq [[1, 2, 3], [-1, -2, -3]]
  end
end
