# frozen_string_literal: true

# Clauses and their kinds. Each is source text, so that it can be as odd as it needs to be, and any Ruby can compile it.
module ClauseShapes # rubocop:disable Metrics/ModuleLength
  BY_KIND = {
    in_place: <<~'RUBY',
      proc { |k| "#{k}" }
      proc { |*| :aborted }
      proc { |*_unused| :aborted }
      proc { |_k, mode| mode == :eval || mode == :binding }
      proc { |k| "gave up on #{k.inspect}" }
      proc { |k| k.restarts.empty? ? k[1] : k.restart(:use, 0) }
      proc { }
      proc { :no_parameters }
      proc { |key: 1| key }
      proc { |must:, may: [], **keys, &block| [must, may, keys, block] }
      proc { |**keys| keys }
      proc { |&block| block }
      proc { |; own| own }
      proc { |**nil| own = 1; own }
      proc { |_k| :aborted }
      proc { |k| k[] }
      proc { |k, v| k[v + 1] }
      proc { |k, v| k.call(v, v) }
      proc { |k, v| k.(v) }
      proc { |k| k["text"] }
      proc { |k, v| k[key: v] }
      proc { |k, *rest, **keys, &block| k[*rest, **keys, &block] }
      proc { |k| k&.call(1) }
      proc { |k| k.raise(KeyError, "gone") }
      proc { |k| k[k.effect.name] }
      proc { |k| k.resumable? && k[k.backtrace] }
      proc { |k, v| k[v] if v }
      proc { |k, v| v ? k[1] : k[2] }
      proc { |k, v| if v == 1 then k[1] elsif v then :aborted else k.raise("no") end }
      proc { |k, v| k[v ? 1 : 2] }
      proc { |k, v| v && k[1] }
      proc { |k, v| v || k[1] }
      proc { |k, v| k[v && v.size || 0] }
      proc { |k, v| case v when 1, 2 then k[:low] when :a then k[:symbol] else :aborted end }
      proc { |k, v| case v when *[1], String then k[1] when 1..3 then k[2] end }
      proc { |k, v| case v; in [a, *] then k[a]; in { key: } then k[key]; else 0; end }
      proc { |k, v| next k[1] if v; k[2] }
      proc { |k, v| next :aborted unless v; k[v] }
      proc { |k, v| v -= 1 while v > 0; k[v] }
      proc { |k, v| while true do break k[v] if v.zero?; v -= 1 end }
      proc { |k, v| until v.zero? do next k.effect if v == 3; v -= 1 end; k[v] }
      proc { |k, v| k[v.map { |item| item * 2 }] }
      proc { |k, v| k[v.each { |item| break item }] }
      proc { |k, v| v.each { |item| puts k.effect, item }; k[] }
      proc { |k, v| v.each { |k| k[1] + 1 }; k[] }
      proc { |k, v| v.each { |item; k| k = item; k[1] + 1 }; k[] }
      proc { |k, v| k[(Integer(v) rescue 0)] }
      proc { |k, v| n = begin Integer(v) rescue 0 ensure puts 1 end; k[n] }
      proc { |k, v| k["#{v}: #{[v, 1].max} #{/#{v}/o} #{:"a#{v}"} #{defined?(@v)} #{$1} #{v..} #{{ v => 1 }}"] }
      proc { |k, v| a, (b, *c) = v; @a ||= a; v[b] += 1; v.c &&= c; k[Float::INFINITY] }
      proc { |k, v| v.instance_eval { @secret }; k[] }
      proc { |k, v| return v unless v; k[v] }
      proc { |k, v| raise "no" unless v; k[v] }
      proc { |k, v = k.effect| k[v] }
      proc { |k = nil, v = 1| k[v] }
      proc { |k, (a, b)| k[a + b] }
      proc { |k, *| k[] }
      proc { |_, _| _[1] }
      proc { _1[_2 + 1] }
      proc { _2 }
      ->(k, v) { k[v] }
      ->(k, v) { return k[1] if v; k[2] }
    RUBY
    scoped: <<~'RUBY',
      proc { |k| k[]; :after }
      proc { |k| k[] + 1 }
      proc { |k| [k[]] }
      proc { |k| "#{k[]}" }
      proc { |k| puts k[] }
      proc { |k| !k[] }
      proc { |k| result = k[] }
      proc { |k| result = k[]; result }
      proc { |k| @result = k[] }
      proc { |k| k[1] && 2 }
      proc { |k| k[1] || 2 }
      proc { |k| k[1] ? 1 : 2 }
      proc { |k| k[1]&.itself }
      proc { |k| k[1].then { |result| result } }
      proc { |k| k[k[1]] }
      proc { |k| k[1]; k[2] }
      proc { |k| k.raise("no"); 1 }
      proc { |k| k&.call(1); 1 }
      proc { |k, v| v ? k[1] : k[2] + 1 }
      proc { |k, v| k[1] if v; :after }
      proc { |k, v| k[1] while v }
      proc { |k, v| begin k[1] end until v }
      proc { |k, v| case k[] when 1 then :one end }
      proc { |k| k[] rescue 0 }
      proc { |k| begin; k[]; ensure; puts 1; end }
      proc { |k| begin; next k[]; ensure; puts 1; end }
      proc { |k| begin; work; rescue; k[0]; end }
      proc { |k| begin; work; rescue; k[0]; retry; end }
      proc { |k| begin; work; ensure; k[0]; end }
      proc { |k| return k[] }
      proc { |k| k[]; redo }
      proc { |k| k.discard }
      proc { |k, v = k[1]| v }
      proc { _1[_2] + 1 }
      ->(k) { begin; return k[]; ensure; puts 1; end }
    RUBY
    escaping: <<~'RUBY'
      proc { |k| k }
      proc { |k| next k }
      proc { |k, v| [v, k] }
      proc { |k, v| v ? k[1] : k }
      proc { |k, v| (v || k)[1] && k }
      proc { |k| @k = k }
      proc { |k| $k = k; k[] }
      proc { |k| other = k; other[] }
      proc { |k, v| v << k }
      proc { |k, v| v[k] }
      proc { |k, v| v[0] = k }
      proc { |k, v| v.call(key: k) }
      proc { |k, v| v.each(&k) }
      proc { |k| k[k] }
      proc { |k| k[*k] }
      proc { |k| k[1] += 1 }
      proc { |k| a, = k }
      proc { |k| k.to_proc }
      proc { |k| k.itself[] }
      proc { |k| k.send(:call) }
      proc { |k| k.tap { } }
      proc { |k| raise KeyError.new(key: k) }
      proc { |k| throw :out, k }
      proc { |k| -> { k[] } }
      proc { |k| loop { k[] } }
      proc { |k, v| v.each { |item| k[item] } }
      proc { |k, v| v.each { v.each { begin; work; rescue; k[]; end } } }
      proc { |k, v| for item in v do k[item] end }
      proc { |k, v| v.synchronize { k[] } }
      proc { |k| /#{k[]}/o }
      proc { |k| begin; work; rescue; k; end }
      proc { |k| k = k.itself; k[] }
      proc { |k| k ||= 1; k[] }
      proc { |k, v| v.each { k = nil }; k[] }
      proc { |k| begin; work; rescue => k; end }
      proc { |k, v| v => k; k[] }
      proc { |k, v = k| v[] }
      proc { |*all| all[0][1] }
      proc { |*all, k| k[] }
      proc { |a = 1, k| k[] }
      proc { |(k, v)| k[] }
      proc { |k| binding; k[] }
      proc { |k| Kernel.binding; k[] }
      proc { |k| send(:binding); k[] }
      proc { |k| proc { }.binding; k[] }
      proc { |k| eval("k[] + 1") }
      proc { |k, v| v.instance_eval("k[] + 1") }
      proc { |k, v| v.each { eval("k") } }
      proc { _1 }
      for k in Class.new { def each(&body) = body }.new do k[] + 1 end
      for k, v in Class.new { def each(&body) = body }.new do k[v] + 1 end
      for @k in Class.new { def each(&body) = body }.new do @k[] + 1 end
      :call.to_proc
      method(:puts).to_proc
      Class.new { def clause(k) = k[1] }.new.method(:clause).to_proc
      proc { |k, v| k[v] }.curry
      proc { |k| k[] } >> proc { |result| result }
    RUBY
  }.freeze

  FORWARDING = {
    "k[work(...)]" => :in_place, "k.call(...)" => :in_place, "k[super]" => :in_place,
    "k[super(...)] + 1" => :scoped, "work(k, ...)" => :escaping, "super(k, ...)" => :escaping
  }.transform_keys { |body| "Class.new { def self.clause(...) = proc { |k| #{body} } }.clause" }.freeze

  WITH_IT = {
    "proc { it[1] }" => :in_place, "proc { one = 1; it[one] }" => :in_place, "lambda { it.call }" => :in_place,
    "proc { it[[1].map { it }] }" => :in_place, "proc { one = 1; it[one] + 1 }" => :scoped,
    "proc { begin; it[]; rescue; 1; end }" => :scoped, "proc { it }" => :escaping, "proc { k = it; k[] }" => :escaping,
    "proc { begin; raise; rescue; it; end }" => :escaping, "proc { for _ in [1] do it[] end }" => :escaping
  }.freeze
end
