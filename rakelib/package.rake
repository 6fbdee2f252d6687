# frozen_string_literal: true

require "tmpdir"

desc "Check that the gem installs and works outside the checkout, by gem install and by Bundler"
task package: %w[package:gem package:bundler]

namespace :package do
  app = File.expand_path("../spec/installed_app", __dir__)
  # Nothing may lead back to the checkout.
  isolated = lambda do |dir|
    { "RUBYLIB" => nil, "RUBYOPT" => nil, "CARGO_TARGET_DIR" => nil, "BUNDLE_GEMFILE" => nil,
      "GEM_HOME" => "#{dir}/gems", "GEM_PATH" => ["#{dir}/gems", *Gem.path].join(File::PATH_SEPARATOR) }
  end

  task :gem do
    Dir.mktmpdir("ruffian") do |dir|
      env = isolated.call(dir)
      sh env, RbConfig.ruby, "-S", "gem", "build", "ruffian.gemspec", "--quiet", "--output", "#{dir}/ruffian.gem"
      sh env, RbConfig.ruby, "-S", "gem", "install", "--local", "--no-document", "--bindir", "#{dir}/gems/bin",
         "ruffian.gem", chdir: dir
      cp_r app, "#{dir}/app"
      sh env, RbConfig.ruby, Gem.bin_path("rspec-core", "rspec"), "app_check.rb", chdir: "#{dir}/app"
      value = IO.popen(env, ["#{dir}/gems/bin/ruffian", "run", "app/answer.meff"], chdir: dir, &:read)
      abort "the installed command printed #{value.inspect}" unless value == "42\n"
    end
  end

  task :bundler do
    Dir.mktmpdir("ruffian") do |dir|
      ["ruffian.gemspec", *Gem::Specification.load("ruffian.gemspec").files].each do |file|
        FileUtils.mkdir_p(File.dirname("#{dir}/ruffian/#{file}"))
        FileUtils.cp(file, "#{dir}/ruffian/#{file}")
      end
      sh "git init -q -b main && git add . && git -c user.name=CI -c user.email=ci@localhost commit -qm Release",
         chdir: "#{dir}/ruffian"
      cp_r app, "#{dir}/app"
      File.write("#{dir}/app/Gemfile", %(gem "ruffian", git: "file://#{dir}/ruffian", branch: "main"\ngem "rspec"\n))
      bundle = [isolated.call(dir), RbConfig.ruby, Gem.bin_path("bundler", "bundle")]
      sh(*bundle, "install", chdir: "#{dir}/app")
      sh(*bundle, "exec", "rspec", "app_check.rb", chdir: "#{dir}/app")
    end
  end
end
