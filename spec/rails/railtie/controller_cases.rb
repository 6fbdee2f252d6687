# frozen_string_literal: true

require_relative "helper"

RSpec.describe "A controller" do
  describe "with rescue_effect" do
    [ActionController::Base, ActionController::API].each do |base|
      it "ends the action of an #{base}, rolls back, and logs the remedy's status" do
        controller(base) do
          rescue_effect Payment, with: :refuse
          def show = Row.transaction { Row.create! && Declined.perform(5, code: 51) }
          def refuse(effect, amount, code:) = render(json: [effect.name, amount, code], status: :payment_required)
        end
        payloads = payloads_of("process_action.action_controller") { expect(request.body).to eq '["Declined",5,51]' }
        expect(payloads).to match [include(status: 402).and(satisfy { !_1.key?(:exception) })]
        expect([Row.count, LOG.string]).to match [0, include("Completed 402")]
      end
    end

    it "gives a method only the arguments that it takes, and covers callbacks" do
      controller do
        rescue_effect Payment, with: :refuse
        before_action { Declined.perform(5, code: 51) }
        def show = head(:ok)
        def refuse = head(:payment_required)
      end
      expect(request.status).to eq 402
    end

    it "takes a class's most specific, and a subclass's before its parent's" do
      parent = controller do
        rescue_effect(Expired) { head :gone }
        rescue_effect(Payment) { head :payment_required }
        def show = Object.const_get(params[:effect]).perform
      end
      statuses = -> { %w[Expired Declined].map { request("/?effect=#{_1}").status } }
      expect(statuses.call).to eq [410, 402]
      controller(parent) { rescue_effect(Payment) { head :forbidden } }
      expect(statuses.call).to eq [403, 403]
      controller(parent) { nil }
      expect(statuses.call).to eq [410, 402]
    end

    it "works in a Live action" do
      controller do
        include ActionController::Live
        rescue_effect(Payment) { render plain: "no", status: :payment_required }
        def show = Declined.perform
      end
      expect(request).to have_attributes(status: 402, body: "no")
    end

    it "says what is wrong with a declaration" do
      pages = controller { nil }
      expect { pages.rescue_effect(with: :refuse) }.to raise_error(Ruffian::UsageError, /needs an effect/)
      expect { pages.rescue_effect(Payment) }.to raise_error(Ruffian::UsageError, /either a block, or with:/)
      expect { pages.rescue_effect(IOError, with: :refuse) }.to raise_error(Ruffian::UsageError, /IOError/)
      expect { pages.with_effect_handler(Payment) }.to raise_error(Ruffian::UsageError, /needs one of a handler/)
    end
  end

  describe "with with_effect_handler" do
    ClauseKinds::KINDS.each do |kind|
      it "runs callbacks, the action and remedies under a handler whose clause is #{kind}" do
        handler = resuming(kind, Tenant.eff) { "acme" }
        controller do
          with_effect_handler handler
          rescue_effect(Payment) { |_, seen| render plain: "#{seen} #{Tenant.get} #{Row.count}" }
          before_action { params[:seen] = Tenant.get }
          def show = Row.transaction { Row.create! && Declined.perform("#{params[:seen]} #{Tenant.get}") }
        end
        expect(request.body).to eq "acme acme acme 0"
      end
    end

    it "nests blocks and methods in their order, and passes over nil" do
      controller do
        with_effect_handler { Ruffian.handler.answer(Tenant.eff) { params[:tenant] } }
        with_effect_handler { nil }
        with_effect_handler :shouting
        def show = render(plain: Tenant.get)

        private

        def shouting = Ruffian.handler.answer(Tenant.eff) { Tenant.get.upcase }
      end
      expect(request("/?tenant=acme").body).to eq "ACME"
    end

    it "offers rescue_from the errors of a handler's own code, and each error once" do
      controller do
        with_effect_handler { params[:early] ? raise(KeyError) : Ruffian.handler.answer(Payment) { raise KeyError } }
        rescue_from(KeyError) { params[:twice] ? raise(IOError) : head(:not_found) }
        rescue_from(IOError) { head :gone }
        def show = params[:twice] ? raise(KeyError) : Declined.perform
      end
      expect(%w[/ /?early=1 /?twice=1].map { request(_1).status }).to eq [404, 404, 500]
    end
  end

  describe "whose action is aborted from a middleware" do
    it "shows no error to rescue_from, the log, notifications or the error reporter" do
      reported = []
      reporter = Object.new.tap { _1.define_singleton_method(:report) { |error, **| reported << error } }
      Rails.error.subscribe(reporter) if Rails.respond_to?(:error)
      controller do
        rescue_from(Exception) { head :internal_server_error }
        def show = render(inline: "<%= Declined.perform %>")
      end
      payloads = payloads_of(/action_(controller|view)\z/) do
        expect(request { |&app| Ruffian.handler.rescue(Payment) { [402, {}, ["no"]] }.run(&app) }.status).to eq 402
      end
      expect(payloads.size).to be > 1
      expect([payloads.filter_map { _1[:exception] || _1[:exception_object] }, reported]).to all be_empty
      expect(LOG.string).not_to match(/Completed 500|Unwind/)
    end

    it "still shows them a real error" do
      controller { def show = raise(IOError) }
      payloads = payloads_of("process_action.action_controller") { expect(request.status).to eq 500 }
      expect([payloads, LOG.string]).to match [[include(exception_object: IOError)], include("Completed 500")]
    end
  end
end
