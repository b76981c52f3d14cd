/** Names on their way to standard output. */
import { printable } from "../../kernel/abi/text.ts";
import { isTerminal, stdout } from "./writer.ts";

let watched: boolean | undefined;

/** Prints a path: escaped for a person at a terminal, and exactly for another program. */
export function printPath(path: string, end = "\n"): void {
  watched ??= isTerminal(stdout.fd);
  stdout.write((watched ? printable(path) : path) + end);
}
