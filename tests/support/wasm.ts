/** C programs, compiled to WebAssembly by Debian's clang, and node:wasi to compare them under. */
import { join } from "node:path";
import { PROJECT } from "./scratch.ts";
import { attempt, run } from "./tools.ts";

/** What `testWith` must find for `compile` to work. */
export const C_TOOLS = ["clang", "wasm-ld"];

/** Compiles a source, named from the top of the checkout. A flag overrides those given here. */
export function compile(source, output, ...flags) {
  const usual = ["--target=wasm32-wasi", "-O2", "-I", "userland/include"];
  run("clang", [...usual, ...flags, source, "-o", output], { cwd: PROJECT });
  return output;
}

/** Runs a module under the real `node`, with `folder` as its `/`. */
export function underNode(folder, module, ...args) {
  const host = join(PROJECT, "tests", "support", "node_wasi.mjs");
  return attempt("node", ["--no-warnings", host, folder, module, ...args]);
}
