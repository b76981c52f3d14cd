/** `cc`: the C compiler. */
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { compile, NOTES } from "../wasi/extras/compiler.ts";

main(() => {
  const usage = { summary: "Compile and link C", operands: "[OPTION]... FILE...", notes: NOTES };
  return compile("clang", plainArguments(usage));
});
