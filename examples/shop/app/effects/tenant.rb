# frozen_string_literal: true

# The Store that a request or a job works for. It has no default, so code that has lost it fails.
Tenant = Ruffian::Standard::Reader.named(:tenant)
