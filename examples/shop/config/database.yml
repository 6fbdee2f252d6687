<%= Rails.env %>:
  adapter: sqlite3
  database: <%= ENV.fetch("DATABASE") { "db/#{Rails.env}.sqlite3" } %>
  pool: 64
  timeout: 5000
