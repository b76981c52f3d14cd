/** The question that `-i` asks before a file is lost. */
import { printable } from "../../../kernel/abi/text.ts";
import { programName } from "./program.ts";
import { stdin } from "../streams/reader.ts";
import { stderr } from "../streams/writer.ts";

/** Asks on standard error. Only an answer that starts with `y` is a yes. */
export function confirm(action: string, path: string): boolean {
  stderr.write(`${programName()}: ${action} '${printable(path)}'? `);
  return /^y/i.test(stdin.readLine() ?? "");
}
