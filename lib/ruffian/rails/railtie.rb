# frozen_string_literal: true

module Ruffian
  module Rails
    # Installs each part when Rails loads the framework that it is for.
    class Railtie < ::Rails::Railtie
      railtie_name "ruffian"

      initializer "ruffian.middleware" do |app|
        app.config.middleware.unshift(Middleware)
        app.routes.extend(LazyBody::Routes)
        Aborts.pass_error_pages
      end

      initializer "ruffian.frameworks" do
        Aborts.hide_from_notifications
        ExecutorThread.install
        ActiveSupport.on_load(:action_controller) { Controller.install(self) }
        ActiveSupport.on_load(:active_job) { Job.install(self) }
      end

      config.after_initialize { |app| Ruffian.filter_parameters |= app.config.filter_parameters }
    end
  end
end
