# frozen_string_literal: true

# A Rails application in production's settings, on SQLite in memory.
require "logger"
require "rails"
require "action_controller/railtie"
require "active_record/railtie"
require "graphql"
require ENV.key?("RAILTIE") ? "ruffian/rails" : "ruffian"

ENV.update("RAILS_ENV" => "production", "DATABASE_URL" => "sqlite3::memory:")
Rails.env = "production"

Class.new(Rails::Application) do
  def self.name = "Blog::Application"

  config.load_defaults Rails::VERSION::STRING.to_f
  config.eager_load = config.cache_classes = true
  config.logger = Logger.new(File.open(File::NULL, "w"))
  config.log_level = :info
  config.secret_key_base = "x" * 32
end.initialize!

ActiveRecord::Base.connection.create_table(:authors) { |table| table.string :name }
ActiveRecord::Base.connection.create_table(:posts) { |table| table.string(:title) && table.references(:author) }

class Author < ActiveRecord::Base; end

class Post < ActiveRecord::Base
  belongs_to :author
end

Author.insert_all((1..1000).map { |id| { id:, name: "Author #{id}" } })
Post.insert_all((1..1000).map { |id| { id:, title: "Post #{id}", author_id: (id + 1) / 2 } })

# Neither action uses an effect.
class PostsController < ActionController::Base
  prepend_view_path __dir__

  def plain = render(plain: "ok")
  def page = render(template: "posts", locals: { posts: Post.limit(20) })
end
Rails.application.routes.draw { %w[plain page].each { |action| get action, to: "posts##{action}" } }

{ "plain text" => "/plain", "a page of 20 rows" => "/page" }.each do |name, path|
  Workloads.define(name) do
    env = Rack::MockRequest.env_for(path)
    lambda do |count|
      count.times do
        status, _, body = Rails.application.call(env.dup)
        body.each(&:size)
        body.close
        raise "#{path} gave #{status}" unless status == 200
      end
    end
  end
end

AUTHORS = Ruffian::Standard::Batch.loader { |ids| Author.where(id: ids).index_by(&:id) }

# The same query as that loader's.
class AuthorSource < GraphQL::Dataloader::Source
  def fetch(ids) = Author.where(id: ids).index_by(&:id).values_at(*ids)
end

def line(post, author) = "#{post.title} by #{author.name}"

def with_dataloader(posts)
  lines = []
  loader = GraphQL::Dataloader.new
  posts.each_with_index do |post, index|
    loader.append_job { lines[index] = line(post, loader.with(AuthorSource).load(post.author_id)) }
  end
  loader.run
  lines
end

# The wait stands for the way to a database server and back.
def with_wait(milliseconds, &)
  return yield if milliseconds.zero?

  ActiveSupport::Notifications.subscribed(proc { sleep(milliseconds / 1000) }, "sql.active_record", &)
end

{
  "N+1 loop" => ->(posts) { posts.map { |post| line(post, post.author) } },
  "includes" => ->(posts) { posts.includes(:author).map { |post| line(post, post.author) } },
  "Batch" => ->(posts) { Ruffian::Standard::Batch.map(posts) { |post| line(post, AUTHORS.load(post.author_id)) } },
  "Dataloader" => method(:with_dataloader)
}.each do |name, way|
  Workloads.define(name) do |(size, milliseconds)|
    expected = (1..size).map { |id| "Post #{id} by Author #{(id + 1) / 2}" }
    raise "#{name} gave the wrong lines" unless way.call(Post.limit(size)) == expected

    ->(count) { with_wait(milliseconds) { count.times { Ruffian.inherit { way.call(Post.limit(size)) } } } }
  end
end
