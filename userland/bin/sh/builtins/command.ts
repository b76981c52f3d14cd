/** `command` and `type`, which tell what a name stands for. */
import { Status } from "../jumps.ts";
import { KEYWORDS } from "../parse/parser.ts";
import { locate } from "../state/programs.ts";
import { runBuiltinOrProgram } from "../run/simple.ts";
import { outputLines } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";
import { splitFlags } from "./arguments.ts";
import { BUILTIN_NAMES, SPECIAL_BUILTINS } from "./mod.ts";

/** `command [-v | -V] NAME [ARGUMENT]...` */
export function command(shell: Shell, args: string[]): number {
  const [flags, operands] = splitFlags(args, "pvV");
  if (operands.length === 0) return Status.SUCCESS;
  if (flags.includes("V")) return type(shell, operands);
  if (!flags.includes("v")) return runBuiltinOrProgram(shell, operands, false);
  const found = operands.flatMap((name) => kindOf(shell, name) ? name : locate(shell, name) ?? []);
  return outputLines(shell, found) || (found.length > 0 ? Status.SUCCESS : Status.NOT_FOUND);
}

/** `type NAME...` */
export function type(shell: Shell, args: string[]): number {
  const [, names] = splitFlags(args, "");
  const meanings = names.map((name) => kindOf(shell, name) ?? locate(shell, name));
  const lines = names.map((name, at) =>
    name + (meanings[at] ? ` is ${meanings[at]}` : ": not found")
  );
  return outputLines(shell, lines) || (meanings.every(Boolean) ? Status.SUCCESS : Status.NOT_FOUND);
}

function kindOf(shell: Shell, name: string): string | undefined {
  if (KEYWORDS.has(name)) return "a shell keyword";
  if (shell.functions.has(name)) return "a shell function";
  if (SPECIAL_BUILTINS.has(name)) return "a special shell builtin";
  return BUILTIN_NAMES.has(name) ? "a shell builtin" : undefined;
}
