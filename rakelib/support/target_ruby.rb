# frozen_string_literal: true

require_relative "debian_root"
require_relative "platform"

module Packaging
  # A Ruby to build for: one on this machine, a version from conda-forge, or that of a Debian release, which QEMU runs.
  class TargetRuby
    DEBIAN_RELEASES = { "debian12" => "bookworm", "debian13" => "trixie" }.freeze
    PACKAGES = %w[ruby ruby-dev libc6-dev ruby-rspec].freeze
    FACTS = 'print [RUBY_VERSION, RUBY_PATCHLEVEL, RUBY_PLATFORM].join(" ")'

    class << self
      def named(name, platform, packages: PACKAGES)
        return new(from_conda(name), platform) if name.match?(/\A\d+(\.\d+)+\z/)

        release = DEBIAN_RELEASES[name] or return new(name, platform)
        root = DebianRoot.unpack(release, [platform.debian], packages) { |fresh| emulate(fresh, platform) }
        new("#{root}/emulated/ruby", platform)
      end

      private

      def from_conda(version)
        micromamba = Tools.find("micromamba") or abort "Install micromamba to get Ruby #{version}, or give its path."
        root = Tools.root("conda-ruby-#{version}") do |fresh|
          system(micromamba, "create", "--quiet", "--yes", "--prefix", fresh, "-c", "conda-forge", "ruby=#{version}",
                 exception: true)
        end
        "#{root}/bin/ruby"
      end

      # The emulated Ruby must start the script again for a process of its own, and name headers that can be found
      # from outside.
      def emulate(root, platform)
        (%w[lib lib64] - Dir.children(root)).each { |name| File.symlink("usr/#{name}", "#{root}/#{name}") }
        qemu = Tools.fetch("qemu-#{platform.processor}-static")
        Tools.write_script("#{root}/emulated/ruby", [qemu, "-L", root, "-U", "LD_LIBRARY_PATH", "#{root}/usr/bin/ruby"])
        File.write(Dir["#{root}/usr/lib/#{platform.gnu}/ruby/*/rbconfig.rb"].first, <<~RUBY, mode: "a")
          RbConfig::CONFIG.update("bindir" => #{"#{root}/emulated".dump}, "ruby_install_name" => "ruby")
          %w[rubyhdrdir rubyarchhdrdir].each { |key| RbConfig::CONFIG[key] = #{root.dump} + RbConfig::CONFIG[key] }
          RbConfig::CONFIG["cflags"] += #{" --sysroot=#{root.shellescape}".dump}
        RUBY
      end
    end

    # `series` is the major and the minor version, such as [3, 1].
    attr_reader :program, :series

    def initialize(program, platform)
      @program = program
      version, patchlevel, its_platform = facts
      suits = its_platform.delete_suffix("-gnu") == platform.to_s
      abort "#{program} is a Ruby for #{its_platform}, not #{platform}." unless suits
      abort "#{program} is no release, so its binary interface may still change." if patchlevel == "-1"
      @series = version.split(".").first(2).map(&:to_i)
    end

    private

    def facts
      words = IO.popen({ "RUBYOPT" => nil }, [program, "--disable-gems", "-e", FACTS], &:read).split
      words.size == 3 ? words : abort("#{program} does not run as a Ruby.")
    rescue SystemCallError => e
      abort "#{e.message}. A Ruby is a path, a version such as 3.4, or one of: #{DEBIAN_RELEASES.keys.join(", ")}."
    end
  end
end
