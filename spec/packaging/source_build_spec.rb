# frozen_string_literal: true

require "json"
require "tmpdir"

# `rake package` runs the real Cargo. This one reports how it was called, on platforms that are not at hand.
RSpec.describe "Building the source gem", :slow do
  let(:directory) { Dir.mktmpdir("ruffian") }

  after { FileUtils.rm_r(directory) }

  def fake_cargo(host)
    artifact = JSON.generate(target: { crate_types: ["cdylib"] }, filenames: ["#{directory}/elsewhere.so"])
    File.write("#{directory}/cargo", <<~SH, perm: 0o755)
      #!/bin/sh
      [ "$1" != -vV ] || exec echo "host: #{host}"
      printf '%s\\037%s' "${CARGO_BUILD_TARGET-default}" "$CARGO_ENCODED_RUSTFLAGS" > '#{directory}/elsewhere.so'
      echo '#{artifact}'
    SH
    "#{directory}/cargo"
  end

  def run_on(system, *arguments, host: "x86_64-unknown-#{system}", **env)
    pretence = "RbConfig::CONFIG.update('host_os' => '#{system}', 'host_cpu' => 'x86_64', 'DLEXT' => 'so')"
    env = { CARGO: fake_cargo(host), CARGO_BUILD_TARGET: nil, RUSTFLAGS: nil, CARGO_ENCODED_RUSTFLAGS: nil, **env }
    ruby_process("-rrbconfig", "-e", pretence, *arguments, env: env.transform_keys(&:name), chdir: directory)
  end

  def configure(system, **options) = run_on(system, "-e", "load '#{Subprocess::ROOT}/ext/ruffian/extconf.rb'", **options)

  # The target and the flags that Cargo was given.
  def cargo_call(system, **options)
    script = "require '#{Subprocess::ROOT}/ext/ruffian/cargo'; RuffianBuild::Cargo.build(into: '.')"
    expect(run_on(system, "-e", script, **options)).to have_attributes(err: "", status: be_success)
    File.read("#{directory}/ruffian_ext.so").split("\x1f")
  end

  it "refuses Windows before it writes a Makefile" do
    %w[mingw32 mingw-ucrt mswin64_140 cygwin].each do |system|
      expect(configure(system)).to have_attributes(err: /does not run on Windows/, status: have_attributes(exitstatus: 1))
    end
    expect(Dir.children(directory)).to eq(["cargo"])
  end

  it "says what to install when there is no Cargo" do
    expect(configure("linux-gnu", CARGO: "#{directory}/absent").err).to include("Rust 1.85 or later")
  end

  it "takes the library from wherever Cargo put it, and adds no flag on glibc or macOS" do
    expect(%w[linux-gnu darwin24].map { |system| cargo_call(system) }).to all(eq(["default"]))
  end

  it "links musl dynamically, and keeps the user's flags" do
    expect([cargo_call("linux-musl", RUSTFLAGS: "-C debuginfo=1"), cargo_call("linux-musl", CARGO_ENCODED_RUSTFLAGS: "-La b")])
      .to eq([%w[default -C debuginfo=1 -Ctarget-feature=-crt-static], ["default", "-La b", "-Ctarget-feature=-crt-static"]])
  end

  it "hides <stdckdint.h> from an old libclang, and keeps the user's options" do
    script = "require '#{Subprocess::ROOT}/ext/ruffian/cargo'; print RuffianBuild::Cargo.environment['BINDGEN_EXTRA_CLANG_ARGS']"
    expect(run_on("linux-gnu", "-e", script, BINDGEN_EXTRA_CLANG_ARGS: "-I/opt").out).to eq("-I/opt -DRBIMPL_STDCKDINT_H")
  end

  it "ignores a target that was set for other projects" do
    expect(cargo_call("linux-gnu", CARGO_BUILD_TARGET: "wasm32-wasip1")).to eq(["default"])
  end

  it "keeps the target where Cargo's default does not suit this Ruby" do
    target = "x86_64-apple-darwin"
    expect(cargo_call("darwin24", host: "aarch64-apple-darwin", CARGO_BUILD_TARGET: target)).to eq([target])
  end
end
