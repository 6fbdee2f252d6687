# frozen_string_literal: true

module Packaging
  # A platform for precompiled gems, and what each tool calls it.
  Platform = Struct.new(:processor, :debian) do
    def self.all = [new("x86_64", "amd64"), new("aarch64", "arm64")]

    def self.named(name)
      all.find { |platform| platform.to_s == name } or
        abort "Precompiled gems are for #{all.map(&:to_s).join(" and ")}, not #{name}."
    end

    def self.local = named(RUBY_PLATFORM.delete_suffix("-gnu"))

    def to_s = "#{processor}-linux"

    def gnu = "#{self}-gnu"

    def rust = "#{processor}-unknown-linux-gnu"

    def local? = self == Platform.local
  end
end
