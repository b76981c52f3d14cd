/** `export`, `readonly`, `local` and `unset`. */
import { Failure } from "../../../lib/program/errors.ts";
import { compareNames } from "../../../lib/files/path.ts";
import { Status } from "../jumps.ts";
import { outputLines } from "../state/io.ts";
import { quote, type Shell } from "../state/shell.ts";
import type { Variable } from "../state/variables.ts";
import { checkName, splitFlags } from "./arguments.ts";

const MARKS = { export: "exported", readonly: "readOnly" } as const;

/** `export [NAME[=VALUE]]...` and `readonly [NAME[=VALUE]]...` */
export function mark(shell: Shell, args: string[], builtin: keyof typeof MARKS): number {
  const [, operands] = splitFlags(args, "p");
  if (operands.length === 0) {
    const marked = describeVariables(shell, (variable) => variable[MARKS[builtin]]);
    return outputLines(shell, marked.map((line) => `${builtin} ${line}`));
  }
  for (const [name, value] of operands.map(declaration)) {
    if (value !== undefined) shell.assign(name, value);
    shell.variables.change(name, { [MARKS[builtin]]: true });
  }
  return Status.SUCCESS;
}

/** `local [NAME[=VALUE]]...`. Without a value, the variable starts with the one that it had. */
export function local(shell: Shell, args: string[]): number {
  if (!shell.locals) throw new Failure("not in a function");
  for (const [name, value] of splitFlags(args, "")[1].map(declaration)) {
    shell.variables.shadow(name, shell.locals);
    if (value !== undefined) shell.assign(name, value);
  }
  return Status.SUCCESS;
}

/** `unset [-f | -v] NAME...` */
export function unset(shell: Shell, args: string[]): number {
  const [flags, names] = splitFlags(args, "fv");
  for (const name of names) {
    if (flags.endsWith("f")) shell.functions.delete(name);
    else shell.variables.unset(checkName(name));
  }
  return Status.SUCCESS;
}

/** Some variables, in order, as lines that the shell could read back. */
export function describeVariables(shell: Shell, wanted: (variable: Variable) => unknown): string[] {
  return [...shell.variables]
    .filter(([, variable]) => wanted(variable))
    .sort(([a], [b]) => compareNames(a, b))
    .map(([name, { value }]) => value === undefined ? name : `${name}=${quote(value)}`);
}

function declaration(operand: string): [name: string, value: string | undefined] {
  const [name = "", value] = operand.split(/=(.*)/s);
  return [checkName(name), value];
}
