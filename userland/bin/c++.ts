/** `c++`: the C++ compiler. */
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { compile, NOTES } from "../wasi/extras/compiler.ts";

main(() => {
  const args = plainArguments({
    summary: "Compile and link C++, without exceptions",
    operands: "[OPTION]... FILE...",
    notes: NOTES,
  });
  return compile("clang++", args);
});
