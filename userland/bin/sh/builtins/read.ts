/** `read`: one line of standard input, split among variables. */
import { Failure } from "../../../lib/program/errors.ts";
import { isTerminal } from "../../../lib/streams/writer.ts";
import { Status } from "../jumps.ts";
import { inputLine } from "../state/io.ts";
import { DEFAULT_IFS, type Shell } from "../state/shell.ts";
import { checkName, splitFlags } from "./arguments.ts";

/** `read [-r] [-p PROMPT] NAME...`. It fails at the end of the input, but still sets the names. */
export function read(shell: Shell, args: string[]): number {
  const promptAt = args.findIndex((arg) => /^-r?p$/.test(arg)) + 1;
  const [flags, names] = splitFlags(promptAt ? args.toSpliced(promptAt, 1) : args, "pr");
  if (names.length === 0) throw new Failure("needs a variable's name");
  names.forEach(checkName);
  if (promptAt && isTerminal(shell.descriptors.real(0))) shell.tell(args[promptAt] ?? "");

  // A character that a backslash protects is kept with it, so that it matches no separator.
  const unit = flags.includes("r") ? /./gsu : /\\?./gsu;
  let units: string[] = [];
  for (let joins = true; joins;) {
    const more = inputLine(shell).replaceAll("\0", "").match(unit) ?? [];
    joins = more.at(-1) === "\\\n";
    units = units.concat(joins ? more.slice(0, -1) : more);
  }
  const isWhole = units.at(-1) === "\n";
  if (isWhole) units.pop();

  const fields = split(units, new Set(shell.separators), names.length);
  names.forEach((name, index) => {
    const text = fields[index]!.join("");
    shell.assign(name, flags.includes("r") ? text : text.replace(/\\(.?)/gs, "$1"));
  });
  return isWhole ? Status.SUCCESS : Status.FAILURE;
}

/** Exactly `count` fields. If the line has more, the last is all the rest, separators included. */
function split(units: string[], separators: Set<string>, count: number): string[][] {
  const isBlank = (unit = "") => separators.has(unit) && DEFAULT_IFS.includes(unit);
  const end = units.findLastIndex((unit) => !isBlank(unit)) + 1;
  let at = 0;
  const skipBlanks = () => {
    while (at < end && isBlank(units[at])) at++;
  };
  skipBlanks();
  return Array.from({ length: count }, (_, index) => {
    const start = at;
    while (at < end && !separators.has(units[at]!)) at++;
    const field = units.slice(start, at);
    skipBlanks();
    if (at < end && separators.has(units[at]!)) at++;
    skipBlanks();
    return index === count - 1 && at < end ? units.slice(start, end) : field;
  });
}
