/** `[` as a program, for `find -exec` and the like. The shell has it built in. */
import { evaluateBracket } from "../lib/commands/test.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const usage = { summary: "Check an expression, as test does", operands: "EXPRESSION ]" };
  return evaluateBracket(plainArguments(usage)) ? 0 : 1;
}, 2);
