# frozen_string_literal: true

RSpec.describe "Rails' parameters", :slow do
  def with_rails(script) = ruby_output(<<~RUBY)
    require "logger"
    require "action_controller"
    require "active_support/parameter_filter"
    def shown(value) = Ruffian::EffectError.new(effect: Ruffian.instance(name: "E"), arguments: [value]).message[2..-2]
    #{script}
  RUBY

  it "are hidden by each kind of entry as Rails hides them" do
    expect(with_rails(<<~'RUBY')).to eq "[]\n"
      params = { "PIN" => "1", "card" => { "code" => "2", "no" => "3" }, "code" => "4", "l" => [{ "no" => "56" }] }
      mask = Class.new { def inspect = "[FILTERED]" }.new
      lists = [[], [:pin], ["CODE"], ["card.code"], ["l.no"], [/\Ano\z/], [/\Acard\.no/], [:card, /pin/],
               [->(key, value) { value.reverse! if key == "no" }],
               [->(_key, value, all) { value.replace("*") if value == all["code"] }]]
      differing = lists.product(params.keys).reject do |entries, key|
        Ruffian.filter_parameters = entries
        some = params.slice(key, "code")
        shown(some) == ActiveSupport::ParameterFilter.new(entries, mask:).filter(some).inspect.gsub(" => ", "=>")
      end
      p differing
    RUBY
  end

  it "are hidden inside a controller's params" do
    expect(with_rails(<<~RUBY).gsub(" => ", "=>")).to include '{"u"=>{"password"=>[FILTERED], "id"=>7}}'
      print shown(ActionController::Parameters.new(u: { password: "open sesame", id: 7 }))
    RUBY
  end
end
