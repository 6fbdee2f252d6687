# frozen_string_literal: true

Ruffian.isolate(:checked_by_rbs)
Ruffian.isolate("checked_by_rbs", &:clone)
