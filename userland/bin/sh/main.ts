/** `sh`: runs a command line, a script, or what comes on standard input. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { Failure, FileError } from "../../lib/program/errors.ts";
import { plainArguments } from "../../lib/program/options.ts";
import { isTerminal } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { Status } from "./jumps.ts";
import { Source } from "./parse/source.ts";
import { FEED_FLAG, receiveParcel } from "./process/pipes.ts";
import { scriptOnInput } from "./prompt/input.ts";
import { becomeInteractive, interact } from "./prompt/session.ts";
import { INTERPRETER, readScript, runSource } from "./run/scripts.ts";
import { SUBSHELL_FLAG, takeOver } from "./run/subshell.ts";
import { runShell, runStartFiles, startShell } from "./start.ts";
import { takeOptions } from "./state/options.ts";
import type { Shell } from "./state/shell.ts";

const args = plainArguments({
  summary: "Run commands in the POSIX shell language",
  operands: "[-aCefilnuvx] [-o NAME] [-c COMMANDS [NAME] | FILE | -s] [ARGUMENT]...",
  notes: "With no FILE or COMMANDS it reads standard input, and prompts if that is a terminal " +
    "or with -i. With -l it first runs /etc/profile and ~/.profile. 'help set' tells of the " +
    "other options, and 'help' lists the built-in commands.",
});

if (args[0] === SUBSHELL_FLAG) sys.exit(takeOver(INTERPRETER));
if (args[0] === FEED_FLAG) sys.exit(sys.write(1, receiveParcel()) < 0 ? Status.FAILURE : 0);
const shell = startShell();
sys.exit(runShell(shell, () => runArguments(shell)).status);

function runArguments(shell: Shell): number {
  const spelled = args[0] === "--login" ? args.with(0, "-l") : args;
  const { options, flags, operands = [] } = takeOptions(shell.options, spelled, "cils");
  const commands = flags.includes("c") ? operands.shift() : undefined;
  if (flags.includes("c") && commands === undefined) throw new Failure("-c needs commands to run");
  const readsInput = commands === undefined && (flags.includes("s") || operands.length === 0);
  shell.name = (readsInput ? undefined : operands.shift()) ?? sys.args[0] ?? shell.name;
  Object.assign(shell, { options, parameters: operands, flags: readsInput ? "s" : "" });
  if (flags.includes("i") || readsInput && isTerminal(0) && isTerminal(2)) becomeInteractive(shell);
  runStartFiles(shell, flags.includes("l"));
  if (commands !== undefined) return runSource(shell, new Source(commands), false);
  if (!readsInput) return runScript(shell, shell.name);
  return shell.interactive ? interact(shell) : runSource(shell, scriptOnInput(shell), true);
}

function runScript(shell: Shell, path: string): number {
  let text;
  try {
    text = readScript(shell, path);
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    shell.complain(error.message);
    return error.errno === Errno.ENOENT ? Status.NOT_FOUND : Status.CANNOT_RUN;
  }
  shell.script = path;
  return runSource(shell, new Source(text), true);
}
