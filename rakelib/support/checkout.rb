# frozen_string_literal: true

require "fileutils"

module Packaging
  # The files of this checkout, and of its build.
  module Checkout
    ROOT = File.expand_path("../..", __dir__)

    class << self
      def gemspec = Gem::Specification.load(File.join(ROOT, "ruffian.gemspec")).dup

      def sources
        IO.popen(%w[git ls-files -z --cached --others --exclude-standard], chdir: ROOT, &:read)
          .split("\0").select { |file| File.file?(File.join(ROOT, file)) }
      end

      def copy(files, to:)
        files.each do |file|
          FileUtils.mkdir_p(File.dirname(File.join(to, file)))
          FileUtils.cp(File.join(ROOT, file), File.join(to, file), preserve: true)
        end
      end

      # A directory for another build by Cargo. It starts as a copy of the checkout's, so no dependency is built twice.
      def warm_target(name)
        target = ENV.fetch("CARGO_TARGET_DIR", File.join(ROOT, "target"))
        File.join(target, name).tap do |warm|
          next if File.exist?(warm) || !File.exist?("#{target}/release")

          FileUtils.mkdir_p(warm)
          File.open("#{target}/release/.cargo-lock", "a") do |lock|
            lock.flock(File::LOCK_EX)
            FileUtils.cp_r("#{target}/release", warm, preserve: true)
          end
        end
      end
    end
  end
end
