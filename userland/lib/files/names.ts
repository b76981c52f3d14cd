/** Names on their way to standard output: escaped for a person, and exact for another program. */
import { printable } from "../../../kernel/abi/text.ts";
import { choose } from "../program/options.ts";
import { isTerminal, stdout } from "../streams/writer.ts";

let watched: boolean | undefined;

/** A name as it should go to standard output. */
export function shownName(name: string): string {
  watched ??= isTerminal(stdout.fd);
  return watched ? printable(name) : name;
}

/** Prints a path. */
export function printPath(path: string, end = "\n"): void {
  stdout.write(shownName(path) + end);
}

/** Reads a WHEN such as `--color`'s: `always`, `never`, or `auto` for only on a terminal. */
export function isWanted(when: string): boolean {
  const [always, auto] = [["always", "yes", "force"], ["auto", "tty", "if-tty"]];
  const choice = choose(when, [...always, ...auto, "never", "no", "none"]);
  return always.includes(choice) || auto.includes(choice) && isTerminal(stdout.fd);
}

/** A name in quotes, for a line that says what was done. */
export function quoted(name: string): string {
  const text = printable(name);
  if (!text.includes("'")) return `'${text}'`;
  return /["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`;
}

/** A name as a shell would take it for one word. */
export function quotedIfNeeded(name: string): string {
  return /^[#~]|^$|[\s!"$&'()*;<=>?[\\^`|]/.test(name) ? quoted(name) : printable(name);
}
