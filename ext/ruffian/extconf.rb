# frozen_string_literal: true

# Writes a Makefile that builds the extension with Cargo. The rb_sys gem would do the same, but the
# gem is to have no dependencies.
require "shellwords"
require_relative "cargo"

obstacle = RuffianBuild::Cargo.obstacle
abort obstacle if obstacle

File.write("Makefile", <<~MAKE)
  RUBY = #{RbConfig.ruby.shellescape}
  BUILD = #{File.join(__dir__, "cargo.rb").shellescape}
  sitearchdir = #{RbConfig::CONFIG["sitearchdir"]}

  all:
  \t$(RUBY) -r $(BUILD) -e 'RuffianBuild::Cargo.build(into: ".", target: "target")'
  \trm -rf target

  install:
  \tmkdir -p "$(DESTDIR)$(sitearchdir)/ruffian"
  \tcp #{RuffianBuild::Cargo::LIBRARY} "$(DESTDIR)$(sitearchdir)/ruffian/"

  clean:
  \trm -rf target #{RuffianBuild::Cargo::LIBRARY}
MAKE
