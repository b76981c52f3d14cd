/** `echo`, for the program and for the shell's built-in. It follows GNU: escapes need `-e`. */
import { expandEscapes } from "../format/escapes.ts";

/** What `echo` prints. With `asPosix`, escapes always count, and options only if `-n` is first. */
export function echo(args: string[], asPosix = false): string {
  if (!asPosix && !args[0]?.startsWith("-")) return `${args.join(" ")}\n`;
  let first = 0;
  while ((!asPosix || args[0] === "-n") && /^-[neE]+$/.test(args[first] ?? "")) first++;
  const flags = args.slice(0, first).join("");
  const end = flags.includes("n") ? "" : "\n";
  const words = args.slice(first).join(" ");
  if (!asPosix && flags.lastIndexOf("e") <= flags.lastIndexOf("E")) return words + end;
  const { text, stop } = expandEscapes(words, true);
  return stop ? text : text + end;
}
