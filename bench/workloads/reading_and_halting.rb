# frozen_string_literal: true

app = Application.new
raise "the libraries differ" unless app.with_user(:ada) { app.with_halt { app.halt(app.user) } } == [true, :ada]

Workloads.define("read") { ->(count) { app.with_user(:ada) { app.user while (count -= 1) >= 0 } } }
Workloads.define("enter") { ->(count) { app.with_user(:ada) { nil } while (count -= 1) >= 0 } }
Workloads.define("interrupt") { ->(count) { app.with_halt { app.halt(1) } while (count -= 1) >= 0 } }
