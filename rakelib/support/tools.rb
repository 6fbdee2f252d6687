# frozen_string_literal: true

require "fileutils"
require "shellwords"

module Packaging
  # The programs that packaging runs, and the trees that it downloads into tmp/roots.
  module Tools
    ROOTS = ENV.fetch("RUFFIAN_ROOTS") { File.expand_path("../../tmp/roots", __dir__) }

    class << self
      def find(name)
        ENV.fetch("PATH").split(File::PATH_SEPARATOR).map { File.join(_1, name) }.find { File.executable?(_1) }
      end

      # The full path of a program that `bin/setup all` installs.
      def fetch(name) = find(name) || abort("#{name} is missing. On Debian, run: bin/setup all")

      def write_script(path, command)
        FileUtils.mkdir_p(File.dirname(path))
        File.write(path, "#!/bin/sh\nexec #{command.shelljoin} \"$@\"\n", perm: 0o755)
      end

      # The path of a tree. The block fills it once, however many processes ask.
      def root(name)
        path = File.join(ROOTS, name)
        FileUtils.mkdir_p(ROOTS)
        File.open("#{path}.done", "a") do |stamp|
          stamp.flock(File::LOCK_EX)
          next if stamp.size.positive?

          FileUtils.rm_rf(path)
          yield path
          stamp.puts "done"
        end
        path
      end
    end
  end
end
