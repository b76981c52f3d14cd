/**
 * The commands that the shell runs itself.
 *
 * A built-in reports a wrong call by throwing a `Failure`. That gives status 2, and if the built-in
 * is a special one it also ends a script, as POSIX asks.
 */
import { Failure } from "../../../lib/program/errors.ts";
import { Status } from "../jumps.ts";
import type { Shell } from "../state/shell.ts";
import { command, type } from "./command.ts";
import { dot, evaluate, exec, exit, leaveFunction, leaveLoop, trap } from "./control.ts";
import { cd, pwd } from "./folders.ts";
import { getopts } from "./getopts.ts";
import { history } from "./history.ts";
import { jobs, kill, wait } from "./jobs.ts";
import { read } from "./read.ts";
import { set, shift } from "./set.ts";
import { bracket, echo, printf, test } from "./tools.ts";
import { local, mark, unset } from "./variables.ts";

/** Takes the arguments after the name, and gives a status. */
export type Builtin = (shell: Shell, args: string[]) => number;

const SPECIAL: Record<string, Builtin> = {
  ":": () => Status.SUCCESS,
  ".": dot,
  break: (shell, args) => leaveLoop(shell, args, false),
  continue: (shell, args) => leaveLoop(shell, args, true),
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
  trap,
  unset,
};

const REGULAR: Record<string, Builtin> = {
  "[": bracket,
  cd,
  command,
  echo,
  false: () => Status.FAILURE,
  getopts,
  history,
  jobs,
  kill,
  printf,
  pwd,
  read,
  test,
  true: () => Status.SUCCESS,
  type,
  wait,
};

/** Other shells' built-ins, which no program could stand in for, and what to do without them. */
const LACKING: Record<string, string> = {
  alias: "use a function",
  unalias: "use a function",
  bg: "there is no job control",
  fg: "there is no job control",
  declare: "use NAME=VALUE, local or export",
  typeset: "use NAME=VALUE, local or export",
  let: "use $((...))",
  ulimit: "the limits are fixed",
  umask: "permissions are not enforced",
};

function refusal(advice: string): Builtin {
  return () => {
    throw new Failure(`not supported; ${advice}`);
  };
}

/** The special built-ins' names. */
export const SPECIAL_BUILTINS: ReadonlySet<string> = new Set(Object.keys(SPECIAL));

/** The names of the built-ins that work. */
export const BUILTIN_NAMES: ReadonlySet<string> = new Set(Object.keys({ ...SPECIAL, ...REGULAR }));

/** Every built-in, by name. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...Object.entries({ ...SPECIAL, ...REGULAR }),
  ...Object.entries(LACKING).map(([name, advice]) => [name, refusal(advice)] as const),
]);
