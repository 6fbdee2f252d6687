# frozen_string_literal: true

# How much memory this process has in use.
module ProcessMemory
  module_function

  def resident_kilobytes
    status = "/proc/self/status"
    Integer(File.exist?(status) ? File.read(status)[/^VmRSS:\s*(\d+)/, 1] : `ps -o rss= -p #{Process.pid}`)
  end

  def resident_megabytes = resident_kilobytes / 1024
end
