// Prints the value of the Ruby program on standard input: node evaluate.mjs 4.0 < program.rb
import { readFileSync } from "node:fs";
// This one has WASI in JavaScript. Node 20's own crashes at random.
import { DefaultRubyVM } from "@ruby/wasm-wasi/dist/browser";

const binary = new URL(`node_modules/@ruby/${process.argv[2]}-wasm-wasi/dist/ruby+stdlib.wasm`, import.meta.url);
const { vm } = await DefaultRubyVM(await WebAssembly.compile(readFileSync(binary)));
process.stdout.write(vm.eval(readFileSync(0, "utf8")).toString());
