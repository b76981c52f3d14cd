/** `export`, `readonly`, `local` and `unset`. */
import { Failure } from "../../../lib/program/errors.ts";
import { compareNames } from "../../../lib/files/path.ts";
import { Status } from "../jumps.ts";
import { outputLines } from "../state/io.ts";
import { isName } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import type { Variable } from "../state/variables.ts";
import { checkName, quote, splitDefinition, splitFlags } from "./arguments.ts";

const MARKS = { export: "exported", readonly: "readOnly" } as const;

/** `export [NAME[=VALUE]]...` and `readonly [NAME[=VALUE]]...` */
export function mark(shell: Shell, args: string[], builtin: keyof typeof MARKS): number {
  const [, operands] = splitFlags(args, "p");
  if (operands.length === 0) {
    const marked = describeVariables(shell, (variable) => variable[MARKS[builtin]]);
    return outputLines(shell, marked.map((line) => `${builtin} ${line}`));
  }
  for (const [name, value] of operands.map(splitDefinition)) {
    checkName(name);
    if (value !== undefined) shell.assign(name, value);
    shell.variables.mark(name, MARKS[builtin]);
  }
  return Status.SUCCESS;
}

/** `local [NAME[=VALUE] | -]...`. Without a value, the variable starts with the one that it had. */
export function local(shell: Shell, args: string[]): number {
  const { locals } = shell;
  if (!locals) throw new Failure("not in a function");
  for (const [name, value] of splitFlags(args, "")[1].map(splitDefinition)) {
    if (name === "-") locals.options ??= shell.options;
    else shell.variables.shadow(checkName(name), locals.variables ??= new Map());
    if (value !== undefined) shell.assign(checkName(name), value);
  }
  return Status.SUCCESS;
}

/** `unset [-f | -v] NAME...` */
export function unset(shell: Shell, args: string[]): number {
  const [flags, names] = splitFlags(args, "fv");
  for (const name of names) {
    if (flags.endsWith("f")) shell.functions.set(name, undefined);
    else shell.variables.unset(checkName(name));
  }
  return Status.SUCCESS;
}

/** Some variables, in order, as lines that the shell could read back. */
export function describeVariables(shell: Shell, wanted: (variable: Variable) => unknown): string[] {
  return shell.variables.entries()
    .filter(([name, variable]) => isName(name) && wanted(variable))
    .sort(([a], [b]) => compareNames(a, b))
    .map(([name, { value }]) => value === undefined ? name : `${name}=${quote(value)}`);
}
