# frozen_string_literal: true

require "json"
require "set"
require "ruffian/standard"

RSpec.describe "Ruffian.filter_parameters" do
  let(:login) { Ruffian::Effect.new(name: "Login") }

  around do |example|
    before = Ruffian.filter_parameters
    example.run
  ensure
    Ruffian.filter_parameters = before
  end

  def shown(value) = Ruffian::EffectError.new(effect: login, arguments: [value]).message[/\ALogin\((.*)\)\z/m, 1]

  def inspecting(text) = Class.new { define_method(:inspect) { text } }.new

  def message_of
    yield
  rescue Ruffian::Error => e
    e.message
  end

  it "hides a key's value at any depth, whatever its case or type, and shows the rest" do
    expect(shown([{ user: { "Password" => "x", id: 1 } }, { api_token: [1, { a: 2 }] }]))
      .to eq '[{:user=>{"Password"=>[FILTERED], :id=>1}}, {:api_token=>[FILTERED]}]'
  end

  it "hides it in a list of pairs, but not in a plain list" do
    expect(shown([%w[Cookie x], [:id, 1], %i[token a b]])).to eq '[["Cookie", [FILTERED]], [:id, 1], [:token, :a, :b]]'
    expect(shown(%i[password email])).to eq "[:password, :email]"
  end

  it "hides a URL's password, however long, unless passwords are not listed" do
    expect(shown("db://ann:#{"x" * 500}@here")).to eq '"db://ann:[FILTERED]"'
    Ruffian.filter_parameters = [:pin]
    expect(shown("db://ann:x@here")).to eq '"db://ann:x@here"'
  end

  holders = {
    "a Struct" => ->(secret) { Struct.new(:password, :id).new(secret, 7) },
    "an object" => ->(secret) { Object.new.tap { _1.instance_eval { (@password = secret) && (@id = 7) } } },
    "a Set" => ->(secret) { Set[{ password: secret, id: 7 }] },
    "a Hash's subclass" => ->(secret) { Class.new(Hash)["password" => secret, "id" => 7] },
    "an exception's message" => ->(secret) { KeyError.new({ password: secret, id: 7 }.inspect) },
    "JSON in an object" => ->(secret) { Struct.new(:body).new(JSON.generate(password: secret, id: 7)) }
  }
  holders["a Data"] = ->(secret) { Data.define(:password, :id).new(secret, 7) } if RUBY_VERSION >= "3.2"
  secrets = ["sesame", 'a", b: "sesame', "}>]) sesame", "\\", "é\nsesame", :sesame, ["a", { b: "sesame" }],
             Struct.new(:a, :b).new(1, "sesame"), "sesame" * 20]

  holders.each do |holder, make|
    it "hides it in #{holder}, and goes on after it" do
      expect(secrets.map { |secret| shown(make.call(secret)) })
        .to all match(/password\W*\[FILTERED\].*id\W*7/).and(satisfy { |text| !text.include?("sesame") })
    end
  end

  {
    "user=ann&password=open sesame&page=2" => "user=ann&password=[FILTERED]&page=2",
    "user[password]=a,b&x=1" => "user[password]=[FILTERED]&x=1",
    "Authorization: Bearer abc\r\nHost: here" => "Authorization: [FILTERED]\r\nHost: here",
    '{"token": "cut short' => '{"token": [FILTERED]',
    "url=db://ann:p@ss=1@here:5432/shop" => "url=db://ann:[FILTERED]@here:5432/shop",
    "redis://:sesame@here" => "redis://:[FILTERED]@here",
    "http://here:80/@ann http://[::1]:80?to=a@b" => "http://here:80/@ann http://[::1]:80?to=a@b",
    "reset the password at 10:30" => "reset the password at 10:30"
  }.each do |text, expected|
    it("shows the String #{text.inspect} as #{expected.inspect}") { expect(shown(text)).to eq expected.inspect }
  end

  it "reads a class's own inspect, and takes no class or file for a key" do
    expect(shown(inspecting('#<User id: 1, secret: open, sesame, size: 5" token: "t">')))
      .to eq '#<User id: 1, secret: [FILTERED], size: 5" token: [FILTERED]>'
    ["#<BadToken: expired>", "#<Auth::Token:0x01 @id=1>", "#<Proc:0x01 token.rb:3>"].each do |text|
      expect(shown(inspecting(text))).to eq text
    end
  end

  it "covers traces and each message that shows a value, and leaves the values alone" do
    given = { password: "sesame" }.freeze
    typed = Ruffian::Effect.new(takes: [Integer], returns: Integer)
    texts = [
      Ruffian.trace { Ruffian.handler.answer(login) { given }.run { login.perform(**given) } }.to_s,
      message_of { Ruffian.raising(login).run { login.perform(**given) } }, message_of { typed.perform(given) },
      message_of { Ruffian.handler.answer(typed) { given }.run { typed.perform(1) } },
      message_of { Ruffian::Effect.new(given) },
      message_of { Ruffian::Standard::Retry.with(1) { Ruffian::Standard::Retry.again(given) } }
    ]
    expect(texts).to all include("[FILTERED]").and(satisfy { |text| !text.include?("sesame") })
    expect { login.perform(given) }.to raise_error(having_attributes(arguments: [given]))
  end

  describe "when set" do
    it "follows paths and calls Procs inside other objects too" do
      Ruffian.filter_parameters = ["a.b.c", ->(key, value) { value.upcase! if key == "d" }]
      expect(shown({ a: inspecting('#<X b={"c"=>1, "d"=>["x", "y"]}, c=2>') }))
        .to eq '{:a=>#<X b={"c"=>[FILTERED], "d"=>["X", "Y"]}, c=2>}'
    end

    it "hides a value on which a Proc fails or performs" do
      Ruffian.filter_parameters = [->(key, _value) { key == :a ? raise("no") : login.perform }]
      expect(Ruffian.handler.answer(login) { nil }.run { shown({ a: "x", b: "y" }) })
        .to eq '{:a=>"[FILTERED]", :b=>"[FILTERED]"}'
    end

    it "copies the list, and refuses a wrong one" do
      Ruffian.filter_parameters = (list = [+"pin"])
      list.first.clear
      [:pin, nil, [1]].each do |wrong|
        expect { Ruffian.filter_parameters = wrong }.to raise_error(Ruffian::UsageError, /an Array of Symbols/)
      end
      expect(Ruffian.filter_parameters).to eq(["pin"]).and be_frozen
    end

    it "holds in other Ractors, which hide whatever a Proc that they cannot call might", :slow do
      expect(ruby_output(<<~RUBY, "-W0").lines(chomp: true)).to eq [
        def elsewhere(&) = Ractor.new(&).then { _1.respond_to?(:value) ? _1.value : _1.take }
        def shown = Ruffian::EffectError.new(effect: Ruffian.instance(name: "E"), arguments: [{ pin: 1, a: "b=2" }]).message
        Ruffian.filter_parameters += [+"pin"]
        puts elsewhere { shown }
        Ruffian.filter_parameters += [proc {}]
        puts elsewhere { shown }, shown, elsewhere { (Ruffian.filter_parameters = []) rescue $!.message }
      RUBY
        'E({:pin=>[FILTERED], :a=>"b=2"})', "E({:pin=>[FILTERED], :a=>[FILTERED]})", 'E({:pin=>[FILTERED], :a=>"b=2"})',
        "set filter_parameters in the main Ractor"
      ]
    end
  end
end
