/**
 * The commands that the shell runs itself. `manual.ts` has their pages.
 *
 * A built-in reports a wrong call by throwing a `Failure`. That gives status 2, and if the built-in
 * is a special one it also ends a script, as POSIX asks.
 */
import { Failure } from "../../../lib/program/errors.ts";
import { Leaving, Status } from "../jumps.ts";
import type { Shell } from "../state/shell.ts";
import { dot, evaluate, exec, exit, leaveFunction, leaveLoop, shift, trap } from "./control.ts";
import { cd, pwd } from "./folders.ts";
import { getopts } from "./getopts.ts";
import { fc, history } from "./history.ts";
import { jobs, kill, wait } from "./jobs.ts";
import { alias, command, hash, type, unalias } from "./names.ts";
import { read } from "./read.ts";
import { times, ulimit, umask } from "./resources.ts";
import { set } from "./set.ts";
import { bracket, echo, printf, test } from "./tools.ts";
import { local, mark, unset } from "./variables.ts";

/** Takes the arguments after the name, and gives a status. */
type Run = (shell: Shell, args: string[]) => number;

/** One built-in. */
export interface Builtin {
  run: Run;
  isSpecial: boolean;
  /** POSIX leaves its `--help` free to mean help, which the program of the same name gives. */
  isProgramToo: boolean;
}

const SPECIAL: Record<string, Run> = {
  ":": () => Status.SUCCESS,
  ".": dot,
  break: (shell, args) => leaveLoop(shell, args, Leaving.LOOP),
  continue: (shell, args) => leaveLoop(shell, args, Leaving.ROUND),
  eval: evaluate,
  exec,
  exit,
  export: (shell, args) => mark(shell, args, "export"),
  local,
  readonly: (shell, args) => mark(shell, args, "readonly"),
  return: leaveFunction,
  set,
  shift,
  source: dot,
  times,
  trap,
  unset,
};

const REGULAR: Record<string, Run> = {
  "[": bracket,
  alias,
  bg: refuseJobControl,
  cd,
  command: (shell, args) => command(shell, args, BUILTINS),
  echo,
  false: () => Status.FAILURE,
  fc,
  fg: refuseJobControl,
  getopts,
  hash: (shell, args) => hash(shell, args, BUILTINS),
  history,
  jobs,
  kill,
  printf,
  pwd,
  read,
  test,
  true: () => Status.SUCCESS,
  type: (shell, args) => type(shell, args, BUILTINS),
  ulimit,
  umask,
  unalias,
  wait,
};

const PROGRAMS_TOO = ["kill", "printf", "pwd"];

function refuseJobControl(): never {
  throw new Failure("not supported; there is no job control");
}

/** Every built-in, by name. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({ ...SPECIAL, ...REGULAR }).map(([name, run]) => [
    name,
    { run, isSpecial: Object.hasOwn(SPECIAL, name), isProgramToo: PROGRAMS_TOO.includes(name) },
  ]),
);
