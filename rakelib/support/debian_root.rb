# frozen_string_literal: true

require "digest"
require "fileutils"
require "shellwords"

module Packaging
  # Packages of any Debian release and architecture, unpacked under tmp/ and never installed.
  module DebianRoot
    HOME = File.expand_path("../../tmp/roots", __dir__)

    class << self
      # The root's path. The block runs once, to finish a new root.
      def unpack(release, architectures, packages)
        name = [release, *architectures, Digest::SHA256.hexdigest(packages.join(","))[0, 8]].join("-")
        root = File.join(ENV.fetch("RUFFIAN_ROOTS", HOME), name)
        once("#{root}.done") do
          FileUtils.rm_rf(root)
          extract(release, architectures, packages, root)
          yield root
        end
        root
      end

      # The full path of a program that `bin/setup all` installs.
      def tool(name)
        paths = ENV.fetch("PATH").split(File::PATH_SEPARATOR).map { |directory| File.join(directory, name) }
        paths.find { |path| File.executable?(path) } or abort "#{name} is missing. On Debian, run: bin/setup all"
      end

      def write_script(path, command)
        FileUtils.mkdir_p(File.dirname(path))
        File.write(path, "#!/bin/sh\nexec #{command.shelljoin} \"$@\"\n", perm: 0o755)
      end

      private

      def once(stamp)
        FileUtils.mkdir_p(File.dirname(stamp))
        File.open(stamp, "a") do |file|
          file.flock(File::LOCK_EX)
          next if file.size.positive?

          yield
          file.puts "done"
        end
      end

      def extract(release, architectures, packages, root)
        puts "Unpacking Debian #{release} for #{architectures.last}: #{packages.join(" ")}"
        system(tool("mmdebstrap"), "--quiet", "--variant=extract", "--architectures=#{architectures.join(",")}",
               "--mode=#{Process.uid.zero? ? "root" : "chrootless"}", "--include=#{packages.join(",")}",
               release, root, mirror, exception: true)
        # QEMU prefers the root's copy of any path, and these must be the machine's own.
        FileUtils.rm_rf(%w[dev home proc root run sys tmp var].map { |name| File.join(root, name) })
        keep_links_inside(root)
      end

      def keep_links_inside(root)
        Dir.glob("**/*", base: root).map { |name| File.join(root, name) }.each do |path|
          next unless File.symlink?(path) && (target = File.readlink(path)).start_with?("/")

          File.unlink(path)
          File.symlink(root + target, path)
        end
      end

      def mirror
        ENV.fetch("DEBIAN_MIRROR") do
          IO.popen([tool("apt-get"), "indextargets", "--format", "$(REPO_URI)", "Label: Debian"], &:read)[/\S+/] or
            abort "apt knows no mirror of Debian. Run `apt-get update`, or set DEBIAN_MIRROR."
        end
      end
    end
  end
end
