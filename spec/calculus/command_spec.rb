# frozen_string_literal: true

require "json"
require "pty"
require "timeout"
require "tmpdir"

RSpec.describe "The ruffian command", :slow do
  let(:executable) { File.join(Subprocess::ROOT, "exe/ruffian") }
  let(:endless) { "let rec spin n = spin n in spin 0" }

  around { |example| Timeout.timeout(60, &example) }

  def ruffian(*arguments, input: "", **options)
    result = ruby_process("-w", executable, *arguments, stdin_data: input, binmode: true, **options)
    [result.out, result.err, result.status.exitstatus]
  end

  # Yields the output and the process, and gives the standard error and the status.
  def running(*arguments, input:, before: "trap('INT', 'DEFAULT')")
    script = "#{before}; exec(RbConfig.ruby, *ARGV)"
    Open3.popen3(RbConfig.ruby, "-e", script, executable, *arguments) do |stdin, stdout, stderr, process|
      stdin.tap { stdin.write(input) }.close if input
      yield stdout, process, stdin
      [stderr.read, process.value]
    ensure
      Process.kill("KILL", process.pid) if process.alive?
    end
  end

  def on_terminal(command, source, env = {})
    PTY.open do |terminal, tty|
      Open3.capture2({ "TERM" => "xterm", "NO_COLOR" => nil, **env }, "sh", "-c", '"$@" >"$0" 2>&1', tty.path,
                     RbConfig.ruby, executable, command, "-", stdin_data: source)
      terminal.readpartial(4096)
    end
  end

  it "runs standard input on each engine" do
    expect(%w[reference native machine].map { |engine| ruffian("run", "--engine", engine, "-", input: "[1 + 2]") })
      .to all eq ["[3]\n", "", 0]
  end

  it "runs a file whose name is not UTF-8 and whose text is UTF-16" do
    Dir.mktmpdir do |directory|
      File.binwrite(File.join(directory.b, "\xE9.meff".b), "6 * 7".encode("UTF-16"))
      expect(ruffian("run", "\xE9.meff".b, chdir: directory)).to eq ["42\n", "", 0]
    rescue Errno::EILSEQ
      skip "this file system takes only UTF-8 names"
    end
  end

  it "prints steps as text and as JSON lines" do
    expect(ruffian("step", "-", input: "1 + 2")).to eq ["Step 0: 1 + 2\nStep 1: 3\n", "", 0]
    expect(ruffian("step", "--json", "-", input: "1 + 2").first.lines.map { |line| JSON.parse(line)["program"] })
      .to eq ["1 + 2", "3"]
  end

  it "checks and compiles" do
    expect(ruffian("check", "-", input: "[1]")).to eq ["int list\n", "", 0]
    expect(ruffian("compile", "-", input: "fun x -> x")).to match [/LOOKUP/, "", 0]
  end

  it "has the gem's version, and help" do
    expect(ruffian("--version")).to eq ["ruffian #{Ruffian::VERSION}\n", "", 0]
    expect(ruffian("--help")).to match [/^Usage: ruffian /, "", 0]
  end

  it "exits 1 for a fault in the program" do
    expect(ruffian("run", "-", input: "1 / 0")).to match ["", /\Aerror: division by zero.*<stdin>:1:1.*\^{5}/m, 1]
  end

  it "exits 2 for wrong usage" do
    [[], %w[dance -], ["run", ""], %w[run missing.meff], %w[run --engine steam -]].each do |arguments|
      expect(ruffian(*arguments)).to match ["", /\Aerror: /, 2]
    end
  end

  it "stops quietly when its reader goes away" do
    errors, status = running("step", "-", input: endless) { |output| output.tap(&:gets).close }
    expect([errors, status.exitstatus]).to eq ["", 0]
  end

  it "reports output that cannot be written" do
    skip "needs /dev/full" unless File.exist?("/dev/full")
    errors, status = Open3.capture2e("sh", "-c", '"$@" >/dev/full', "sh", RbConfig.ruby, executable, "--help")
    expect([errors, status.exitstatus]).to match [/cannot write the output/, 1]
  end

  { "computes" => %w[--skip-calls], "waits to write" => [] }.each do |state, flags|
    %w[INT TERM].each do |signal|
      it "ends quietly by SIG#{signal} while it #{state}" do
        errors, status = running("step", *flags, "-", input: endless) do |output, process|
          output.gets
          sleep 0.2
          Process.kill(signal, process.pid)
        end
        expect([errors, status.termsig]).to eq ["", Signal.list[signal]]
      end
    end
  end

  it "ends quietly by SIGINT while it waits to read" do
    errors, status = running("run", "-", input: nil) do |_, process, input|
      # More than a pipe holds, so the command has started reading.
      input.write(" " * 2_000_000)
      Process.kill("INT", process.pid)
    end
    expect([errors, status.termsig]).to eq ["", Signal.list["INT"]]
  end

  it "goes on ignoring a signal, as under nohup" do
    _, status = running("step", "-", input: endless, before: "trap('HUP', 'IGNORE')") do |output, process|
      output.gets
      Process.kill("HUP", process.pid)
      output.tap { output.read(500_000) }.close
    end
    expect(status.exitstatus).to eq 0
  end

  it "uses colour on a terminal, unless NO_COLOR is set" do
    expect(on_terminal("step", "1 + 2")).to include "\e[4m1 + 2"
    expect(on_terminal("run", "1 +")).to include "\e["
    expect(on_terminal("step", "1 + 2", "NO_COLOR" => "1")).to start_with "Step 0: 1 + 2\r\n"
  end
end
