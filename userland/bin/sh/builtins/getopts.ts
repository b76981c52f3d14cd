/** `getopts`, with which a script reads its own options one at a time. */
import { Failure } from "../../../lib/program/errors.ts";
import { Status } from "../jumps.ts";
import type { Shell } from "../state/shell.ts";
import type { Variable } from "../state/variables.ts";
import { checkName, wholeNumber } from "./arguments.ts";

/**
 * Which letter of a group such as `-abc` is next. It hangs on `OPTIND`'s entry, which any
 * assignment replaces, so `OPTIND=1` starts afresh.
 */
const nextLetter = new WeakMap<Variable, number>();

/** `getopts LETTERS NAME [ARGUMENT]...` */
export function getopts(shell: Shell, call: string[]): number {
  const [letters, name, ...given] = call[0] === "--" ? call.slice(1) : call;
  if (letters === undefined || name === undefined) throw new Failure("needs letters and a name");
  const { variables } = shell;
  const args = given.length > 0 ? given : shell.parameters;
  const at = nextLetter.get(variables.get("OPTIND")!) ?? 1;
  // While a group is being read, OPTIND has already moved past it.
  let index = (wholeNumber(variables.value("OPTIND"), 1) || 1) - (at > 1 ? 1 : 0);
  const arg = args[index - 1] ?? "";
  const answer = (letter: string, value?: string) => {
    shell.assign(checkName(name), letter);
    shell.assign("OPTIND", String(index));
    if (value === undefined) variables.unset("OPTARG");
    else shell.assign("OPTARG", value);
  };

  const letter = arg[at];
  if (!arg.startsWith("-") || letter === undefined || arg === "--") {
    if (arg === "--") index++;
    answer("?");
    return Status.FAILURE;
  }
  index++;
  const isQuiet = letters.startsWith(":");
  const fail = (code: string, problem: string) => {
    if (!isQuiet) shell.complain(`-${letter}: ${problem}`);
    answer(isQuiet ? code : "?", isQuiet ? letter : undefined);
  };
  const rest = arg.slice(at + 1);
  const isKnown = letter !== ":" && letters.includes(letter);
  if (isKnown && letters.includes(`${letter}:`)) {
    if (rest === "" && index > args.length) fail(":", "needs a value");
    else answer(letter, rest || args[index++ - 1]);
    return Status.SUCCESS;
  }
  if (isKnown) answer(letter, "");
  else fail("?", "unknown option");
  if (rest !== "") nextLetter.set(variables.get("OPTIND")!, at + 1);
  return Status.SUCCESS;
}
