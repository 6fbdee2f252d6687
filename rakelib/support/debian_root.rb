# frozen_string_literal: true

require "digest"
require "fileutils"
require_relative "tools"

module Packaging
  # Packages of any Debian release and architecture, unpacked under tmp/ and never installed.
  module DebianRoot
    class << self
      # The root's path. The block runs once, to finish a new root.
      def unpack(release, architectures, packages)
        name = [release, *architectures, Digest::SHA256.hexdigest(packages.join(","))[0, 8]].join("-")
        Tools.root(name) do |root|
          extract(release, architectures, packages, root)
          yield root
        end
      end

      private

      def extract(release, architectures, packages, root)
        puts "Unpacking Debian #{release} for #{architectures.last}: #{packages.join(" ")}"
        system(Tools.fetch("mmdebstrap"), "--quiet", "--variant=extract", "--aptopt=Acquire::Retries 5",
               "--architectures=#{architectures.join(",")}", "--include=#{packages.join(",")}",
               "--mode=#{Process.uid.zero? ? "root" : "chrootless"}", release, root, mirror, exception: true)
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
          known = IO.popen([Tools.fetch("apt-get"), "indextargets", "--format", "$(REPO_URI)", "Label: Debian"], &:read)
          known[/\S+/] or abort "apt knows no mirror of Debian. Run `apt-get update`, or set DEBIAN_MIRROR."
        end
      end
    end
  end
end
