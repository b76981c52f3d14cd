/** Names on their way to standard output: escaped for a person, and exact for another program. */
import { printable } from "../../../kernel/abi/text.ts";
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
