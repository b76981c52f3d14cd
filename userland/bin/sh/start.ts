/** The shell that a process starts with, and the files that it reads first. */
import { statIfExists } from "../../lib/files/files.ts";
import * as sys from "../../lib/sys.ts";
import { USER } from "./expand/parameters.ts";
import { expandVariable } from "./expand/words.ts";
import { Interrupted, Status } from "./jumps.ts";
import { Descriptors } from "./process/descriptors.ts";
import { Traps } from "./process/signals.ts";
import { reportMistake, runToEnd } from "./run/endings.ts";
import { INTERPRETER } from "./run/scripts.ts";
import { STANDARD_PATH } from "./state/programs.ts";
import { Shell, workingFolder } from "./state/shell.ts";
import { DEFAULT_IFS } from "./state/variables.ts";

const SYSTEM_PROFILE = "/disk/etc/profile";

/** A shell with the process's environment and descriptors. */
export function startShell(): Shell {
  const shell = new Shell(INTERPRETER, Descriptors.ofProcess(), new Traps());
  const { variables } = shell;
  shell.pid = sys.getpid();
  const defaults = { PATH: STANDARD_PATH, USER: USER.name, PS2: "> ", PS4: "+ " };
  for (const [name, value] of Object.entries(defaults)) variables.assign(name, value);
  for (const [name, value] of sys.environment) variables.assign(name, value, true);
  variables.assign("PWD", workingFolder(), true);
  // These are never inherited, or a caller could change how a script reads.
  variables.unset("LINENO");
  const own = { IFS: DEFAULT_IFS, OPTIND: "1", PPID: String(sys.getppid()) };
  for (const [name, value] of Object.entries(own)) variables.assign(name, value);
  return shell;
}

/** Runs a process's own shell to its end. Its status is never 0 if its work was cut short. */
export function runShell(shell: Shell, body: () => number): { status: number; cutShort: boolean } {
  const standard = shell.descriptors.streams.slice(0, 2);
  const status = runToEnd(shell, body);
  const cutShort = standard.some((stream) => stream.hasFailed);
  return { status: status || (cutShort ? Status.FAILURE : Status.SUCCESS), cutShort };
}

/** Runs the profiles, for a login, and then the file that `ENV` names, for an interactive shell. */
export function runStartFiles(shell: Shell, isLogin: boolean): void {
  if (isLogin) {
    runIfThere(shell, SYSTEM_PROFILE);
    runIfThere(shell, `${shell.variables.value("HOME") ?? USER.home}/.profile`);
  }
  if (shell.interactive) runIfThere(shell, expandVariable(shell, "ENV"));
}

/** A mistake in one of these must not lock the user out. */
function runIfThere(shell: Shell, path: string | undefined): void {
  const { script } = shell;
  try {
    if (path && statIfExists(path)) INTERPRETER.runFile(shell, path);
  } catch (error) {
    if (!(error instanceof Interrupted)) reportMistake(shell, error);
    shell.script = script;
  }
}
