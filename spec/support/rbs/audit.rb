# frozen_string_literal: true

module Signatures
  # Compares signatures with an API, and with the calls that a block makes.
  class Audit
    def initialize(directory, api)
      loader = RBS::EnvironmentLoader.new.tap { |sources| sources.add(path: Pathname(directory)) }
      @tester = RBS::Test::Tester.new(env: RBS::Environment.from_loader(loader).resolve_type_names)
      @api = api
      @calls = []
      @faults = []
    end

    def faults_of
      declared, undeclared = @api.modules.partition { |mod| @tester.env.class_decls.key?(type_name(mod)) }
      report(undeclared + undeclared_constants, "has no signature")
      signed = signed_entries(declared)
      declared.each { |mod| install(mod) }
      yield
      check_late_block_calls
      report(signed - @calls.map(&:first), "is never called; call it in spec/support/rbs/calls")
      @faults.uniq
    end

    def summary = "#{@calls.size} calls agree with the signatures of all #{@api.entries.size} public methods."

    private

    def report(subjects, fault) = @faults.concat(subjects.map { |subject| "#{subject} #{fault}" })

    def signed_entries(modules)
      entries = @api.entries.select { |entry| modules.include?(entry.owner) }
      signed, unsigned = entries.partition { |entry| declares?(entry.owner, entry) }
      report(unsigned.reject { |entry| excused?(entry, modules) }, "has no signature")
      report(modules.flat_map { |mod| phantoms_of(mod) }, "has a signature, but does not exist")
      signed
    end

    def declares?(mod, entry) = declared_methods(mod, entry.kind).include?(entry.name)

    # `initialize` may have its superclass's signature, and a shared method one in each subclass.
    def excused?(entry, modules)
      heirs = modules.select { |mod| mod < entry.owner }
      entry.name == :initialize || (heirs.any? && heirs.all? { |heir| declares?(heir, entry) })
    end

    def type_name(named) = @tester.factory.type_name(named.to_s).absolute!

    def undeclared_constants = @api.constants.reject { |name| @tester.env.constant_decls.key?(type_name(name)) }

    # The methods that the module's own signature declares.
    def declared_methods(mod, kind)
      definition = @tester.builder.public_send(:"build_#{kind}", type_name(mod))
      definition.methods.select { |_, method| method.implemented_in == type_name(mod) }.keys
    end

    def phantoms_of(mod)
      { instance: mod, singleton: mod.singleton_class }.flat_map do |kind, holder|
        phantoms = declared_methods(mod, kind) - holder.instance_methods - holder.private_instance_methods
        phantoms.map { |name| PublicApi::Entry.new(mod, kind, name) }
      end
    end

    # The tester passes over a method that a class declares but inherits.
    def adopt_inherited(mod)
      inherited = (declared_methods(mod, :instance) & mod.instance_methods) - mod.instance_methods(false)
      inherited.each { |name| mod.define_method(name, mod.instance_method(name)) }
    end

    def install(mod)
      adopt_inherited(mod)
      @tester.install!(mod, sample_size: 100, unchecked_classes: [])
      [@tester.instance_testers, @tester.singleton_testers].each do |testers|
        checker = testers.fetch(mod).first
        check = checker.method(:call)
        note = method(:note)
        checker.define_singleton_method(:call) do |receiver, call|
          note.call(PublicApi::Entry.new(mod, kind, call.method_name), call) { check.call(receiver, call) }
        end
      end
    end

    def note(entry, call, &check)
      @calls << [entry, call, call.block_calls.size, check]
      attempt(entry, check)
    end

    # The tester looks at a block's calls when its method returns, which is too soon for a clause.
    def check_late_block_calls
      @calls.dup.each { |entry, call, seen, check| attempt(entry, check) if call.block_calls.size > seen }
    end

    # A fault is noted and not raised, so that the calling code cannot rescue it.
    def attempt(entry, check)
      check.call
    rescue RBS::Test::Tester::TypeError => e
      @faults << "#{entry}: #{e.message.sub(/\ATypeError: \[.*?\] /, "")}"
    end
  end
end
