/** `read`: one line of standard input, split among variables. */
import { Failure } from "../../../lib/program/errors.ts";
import { isTerminal } from "../../../lib/streams/writer.ts";
import { Status } from "../jumps.ts";
import { inputLine } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";
import { DEFAULT_IFS } from "../state/variables.ts";
import { checkName, splitFlags } from "./arguments.ts";

/** No variable can hold a NUL, so one marks each character that a backslash protects. */
const PROTECTED = "\0";

/** `read [-r] [-d END] [-p PROMPT] NAME...`. It fails at the end of the input, but sets the names. */
export function read(shell: Shell, args: string[]): number {
  const [flags, names, { d: delimiter = "\n", p: prompt }] = splitFlags(args, "rd:p:");
  if (names.length === 0) throw new Failure("needs a variable's name");
  names.forEach(checkName);
  const input = shell.descriptors.get(0);
  if (prompt !== undefined && isTerminal(input.fd)) shell.tell(prompt);
  const end = delimiter[0] ?? "\0";
  if (end >= "\x80") throw new Failure("-d takes a character of one byte");

  let line = "";
  let isWhole;
  for (let goesOn = true; goesOn;) {
    let more = inputLine(shell, input, end.charCodeAt(0));
    isWhole = more.endsWith(end);
    more = (isWhole ? more.slice(0, -1) : more).replaceAll("\0", "");
    goesOn = false;
    if (!flags.includes("r") && more.includes("\\")) {
      more = more.replace(/\\(.?)/gs, (_, next) => {
        goesOn = next === "" && isWhole!;
        const character = goesOn ? end : next;
        return /^[\n\0]?$/.test(character) ? "" : PROTECTED + character;
      });
    }
    line += more;
  }
  split(line, shell.variables.separators, names.length).forEach((field, index) => {
    shell.assign(names[index]!, field.replaceAll(PROTECTED, ""));
  });
  return isWhole ? Status.SUCCESS : Status.FAILURE;
}

/** Exactly `count` fields. If the line has more, the last is all the rest, separators included. */
function split(line: string, separators: string, count: number): string[] {
  const characterAt = (at: number) => String.fromCodePoint(line.codePointAt(at)!);
  const separates = (at: number) =>
    line[at - 1] !== PROTECTED && separators.includes(characterAt(at));
  const isBlank = (at: number) => DEFAULT_IFS.includes(line[at]!) && separates(at);
  let [at, end] = [0, line.length];
  while (end > 0 && isBlank(end - 1)) end--;
  const skipBlanks = () => {
    while (at < end && isBlank(at)) at++;
  };
  skipBlanks();
  const fields = [];
  while (fields.length < count) {
    const start = at;
    if (separators === "") at = end;
    while (at < end && !separates(at)) at += characterAt(at).length;
    const field = line.slice(start, at);
    skipBlanks();
    if (at < end && separates(at)) at += characterAt(at).length;
    skipBlanks();
    fields.push(fields.length === count - 1 && at < end ? line.slice(start, end) : field);
  }
  return fields;
}
