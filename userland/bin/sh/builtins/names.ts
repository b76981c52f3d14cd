/** The built-ins that tell or change what a name stands for: `type`, `command -v`, `hash`, `alias`. */
import { compareNames } from "../../../lib/files/path.ts";
import { Failure } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import { Status } from "../jumps.ts";
import { KEYWORDS } from "../parse/parser.ts";
import { outputLines } from "../state/io.ts";
import { foundPrograms, locate, STANDARD_PATH } from "../state/programs.ts";
import type { Shell } from "../state/shell.ts";
import { Table } from "../state/table.ts";
import { quote, splitDefinition, splitFlags } from "./arguments.ts";

/** The built-ins, by name. */
type Builtins = ReadonlyMap<string, { isSpecial: boolean }>;

/** What a name stands for, as `command -v` and as `type` put it. */
type Meaning = [brief: string, inWords: string];

/** `command [-p] -v | -V NAME...`. Without either flag it is a prefix, and never gets here. */
export function command(shell: Shell, args: string[], builtins: Builtins): number {
  const [flags, names] = splitFlags(args, "pvV");
  const path = flags.includes("p") ? STANDARD_PATH : undefined;
  const meanings = names.map((name) => meaningOf(shell, name, builtins, path));
  const lines = meanings.flatMap((meaning, at) => {
    if (!flags.includes("V")) return meaning?.[0] ?? [];
    return names[at] + (meaning ? ` is ${meaning[1]}` : ": not found");
  });
  return outputLines(shell, lines) || (meanings.every(Boolean) ? Status.SUCCESS : Status.NOT_FOUND);
}

/** `type NAME...` */
export function type(shell: Shell, args: string[], builtins: Builtins): number {
  return command(shell, ["-V", "--", ...splitFlags(args, "")[1]], builtins);
}

/** `hash [-r] [NAME]...` */
export function hash(shell: Shell, args: string[], builtins: Builtins): number {
  const [flags, names] = splitFlags(args, "r");
  if (flags) shell.found.files = new Table();
  if (names.length > 0) {
    return forEach(shell, "hash", names, (name) => meaningOf(shell, name, builtins));
  }
  return outputLines(shell, foundPrograms(shell).entries().map(([, file]) => file));
}

/** `alias [NAME[=VALUE]]...` */
export function alias(shell: Shell, args: string[]): number {
  const { aliases } = shell;
  const all = () => aliases.entries().map(([name]) => name).sort(compareNames);
  const operands = splitFlags(args, "")[1];
  const lines: string[] = [];
  const status = forEach(shell, "alias", operands.length > 0 ? operands : all(), (operand) => {
    const [name, value] = splitDefinition(operand);
    if (value === undefined) {
      const known = aliases.get(name);
      return known !== undefined && lines.push(`${name}=${quote(known)}`);
    }
    if (/[\s'"`$\\;&|<>()]/.test(name)) throw new Failure(`${name}: bad alias name`);
    aliases.set(name, value);
    return true;
  });
  return outputLines(shell, lines) || status;
}

/** `unalias -a | NAME...` */
export function unalias(shell: Shell, args: string[]): number {
  const [flags, names] = splitFlags(args, "a");
  if (flags) shell.aliases = new Table();
  return forEach(shell, "unalias", flags ? [] : names, (name) => {
    const isKnown = shell.aliases.get(name) !== undefined;
    shell.aliases.set(name, undefined);
    return isKnown;
  });
}

/** Reports each name for which `find` gives nothing, and goes on. */
function forEach(
  shell: Shell,
  builtin: string,
  names: string[],
  find: (name: string) => unknown,
): number {
  const missing = names.filter((name) => !find(name));
  for (const name of missing) shell.complain(`${builtin}: ${name}: not found`);
  return missing.length > 0 ? Status.FAILURE : Status.SUCCESS;
}

function meaningOf(
  shell: Shell,
  name: string,
  builtins: Builtins,
  path?: string,
): Meaning | undefined {
  if (KEYWORDS.has(name)) return [name, "a shell keyword"];
  const value = shell.aliases.get(name);
  if (value !== undefined) return [`alias ${name}=${quote(value)}`, `an alias for ${value}`];
  if (shell.functions.get(name)) return [name, "a shell function"];
  const builtin = builtins.get(name);
  if (builtin) return [name, `a ${builtin.isSpecial ? "special " : ""}shell builtin`];
  const file = locate(shell, name, path);
  if (file === undefined) return undefined;
  const shown = name.includes("/") ? file : sys.absolute(file);
  return [shown, shown];
}
