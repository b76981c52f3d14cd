/** `set` and `shift`: the options and the positional parameters. */
import { Failure } from "../../../lib/program/errors.ts";
import { Status } from "../jumps.ts";
import { outputLines } from "../state/io.ts";
import { type Option, OPTIONS, type Shell } from "../state/shell.ts";
import { wholeNumber } from "./arguments.ts";
import { describeVariables } from "./variables.ts";

const NAMES = Object.keys(OPTIONS) as Option[];

/** `set [-aCefnux] [-o NAME] [--] [PARAMETER]...`, where `+` turns an option off. */
export function set(shell: Shell, args: string[]): number {
  if (args.length === 0) {
    return outputLines(shell, describeVariables(shell, ({ value }) => value !== undefined));
  }
  if (args.length === 1 && /^[-+]o$/.test(args[0]!)) {
    const sign = (name: Option) => shell.options.has(name) ? "-" : "+";
    return outputLines(shell, NAMES.map((name) => `set ${sign(name)}o ${name}`));
  }
  const { operands } = takeOptions(shell, args, "");
  if (operands.length > 0 || args.at(-1) === "--") shell.parameters = operands;
  return Status.SUCCESS;
}

/** Sets the options that lead `args`. The letters in `others` are not options, but are given back. */
export function takeOptions(
  shell: Shell,
  args: string[],
  others: string,
): { flags: string; operands: string[] } {
  const operands = [...args];
  let flags = "";
  while (/^[-+]/.test(operands[0] ?? "")) {
    const arg = operands.shift()!;
    if (arg === "--" || arg === "-") break;
    if (arg.startsWith("--")) throw new Failure(`${arg} is not supported`);
    for (const letter of arg.slice(1)) {
      if (others.includes(letter)) flags += letter;
      else if (arg.startsWith("-")) shell.options.add(optionFor(letter, operands));
      else shell.options.delete(optionFor(letter, operands));
    }
  }
  return { flags, operands };
}

/** `shift [COUNT]` */
export function shift(shell: Shell, [text]: string[]): number {
  const count = wholeNumber(text, 1);
  if (count > shell.parameters.length) throw new Failure("there are not that many parameters");
  shell.parameters = shell.parameters.slice(count);
  return Status.SUCCESS;
}

function optionFor(letter: string, following: string[]): Option {
  const long = letter === "o" ? following.shift() ?? "" : undefined;
  const option = NAMES.find((name) =>
    long === undefined ? OPTIONS[name] === letter : name === long
  );
  if (option) return option;
  throw new Failure(`${long === undefined ? `-${letter}` : `-o ${long}`} is not supported`);
}
