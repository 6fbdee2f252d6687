# frozen_string_literal: true

module Ruffian
  # Calls one of Ruby's own methods, whatever the receiver has put in its place.
  module Builtin
    # Binding a method is the last resort: before Ruby 4.0, Ractors that do so at once corrupt the VM's memory.
    def self.call(owner, method, receiver, *arguments)
      return receiver.__send__(method, *arguments) if Native.builtin?(receiver, method)

      owner.instance_method(method).bind_call(receiver, *arguments)
    end
  end
  private_constant :Builtin
end
