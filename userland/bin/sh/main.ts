/** `sh`: runs a command line, a script, or what comes on standard input. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { Failure, FileError } from "../../lib/program/errors.ts";
import { plainArguments } from "../../lib/program/options.ts";
import * as sys from "../../lib/sys.ts";
import { isTerminal } from "../../lib/streams/writer.ts";
import { BUILTIN_NAMES } from "./builtins/mod.ts";
import { takeOptions } from "./builtins/set.ts";
import { Status } from "./jumps.ts";
import { Source } from "./parse/source.ts";
import { interact } from "./prompt/session.ts";
import { FEED_FLAG, receiveParcel, SUBSHELL_FLAG, takeOver } from "./run/handover.ts";
import { readScript, runSource, runToEnd } from "./run/scripts.ts";
import { inputLine } from "./state/io.ts";
import type { Shell } from "./state/shell.ts";
import { startShell } from "./start.ts";

const args = plainArguments({
  summary: "Run commands in the POSIX shell language",
  operands: "[-aCefinux] [-o NAME] [-c COMMANDS [NAME] | FILE | -s] [ARGUMENT]...",
  notes: "With no FILE or COMMANDS it reads standard input, and prompts if that is a terminal.\n" +
    `Built in: ${[...BUILTIN_NAMES].sort().join(" ")}`.replace(/(.{1,78})(?: |$)/g, "\n$1"),
});

if (args[0] === SUBSHELL_FLAG) sys.exit(takeOver());
if (args[0] === FEED_FLAG) sys.exit(sys.write(1, receiveParcel()) < 0 ? Status.FAILURE : 0);
const shell = startShell();
sys.exit(runToEnd(shell, () => runArguments(shell)));

function runArguments(shell: Shell): number {
  const { flags, operands } = takeOptions(shell, args, "cis");
  const [first, ...rest] = operands;
  if (flags.includes("c")) {
    if (first === undefined) throw new Failure("-c needs commands to run");
    [shell.name = "sh", ...shell.parameters] = rest;
    return runSource(shell, new Source(first));
  }
  if (first !== undefined && !flags.includes("s")) return runScript(shell, first, rest);
  shell.parameters = operands;
  if (flags.includes("i") || isTerminal(0) && isTerminal(2)) return interact(shell);
  return runSource(shell, new Source("", () => scriptLine(shell)));
}

function runScript(shell: Shell, path: string, parameters: string[]): number {
  let text;
  try {
    text = readScript(path);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    shell.complain(error.message);
    return error.errno === Errno.ENOENT ? Status.NOT_FOUND : Status.CANNOT_RUN;
  }
  Object.assign(shell, { name: path, script: path, parameters });
  return runSource(shell, new Source(text));
}

/** Standard input cannot be decoded whole, because the script's commands read it too. */
function scriptLine(shell: Shell): string | undefined {
  const line = inputLine(shell);
  if (line.includes("\0")) {
    throw new Failure("standard input is UTF-16 or binary; to run UTF-16, give the file's name");
  }
  return line.replace(/^\ufeff|\r(?=\n?$)/g, "") || undefined;
}
