/** Reads a built-in's arguments. */
import { Failure } from "../../../lib/program/errors.ts";
import { isName } from "../parse/syntax.ts";

/** A built-in's arguments: its flags in order, the value of each that takes one, and the rest. */
export type Split = [flags: string, operands: string[], values: Record<string, string>];

/** Parts the leading flags, which must be among `letters`, from the operands. `d:` takes a value. */
export function splitFlags(args: string[], letters: string): Split {
  const values: Record<string, string> = {};
  let flags = "";
  let at = 0;
  while (args[at]?.startsWith("-") && args[at] !== "-") {
    const arg = args[at++]!;
    if (arg === "--") break;
    if (arg === "--help") throw new Failure("--help is not supported; use the command help");
    for (let index = 1; index < arg.length; index++) {
      const letter = arg[index]!;
      if (letter === ":" || !letters.includes(letter)) {
        throw new Failure(`${letter === "-" ? arg : `-${letter}`} is not supported`);
      }
      flags += letter;
      if (!letters.includes(`${letter}:`)) continue;
      const value = arg.slice(index + 1) || args[at++];
      if (value === undefined) throw new Failure(`-${letter} needs a value`);
      values[letter] = value;
      break;
    }
  }
  return [flags, args.slice(at), values];
}

/** The whole number that an argument spells, or `fallback` if there is none. */
export function wholeNumber(text: string | undefined, fallback: number): number {
  if (text === undefined) return fallback;
  if (!/^\s*\+?\d{1,15}\s*$/.test(text)) throw new Failure(`${text}: not a whole number`);
  return Number(text);
}

/** Passes a variable's name through, or throws if it cannot be one. */
export function checkName(name: string): string {
  if (!isName(name)) throw new Failure(`${name}: bad variable name`);
  return name;
}

/** The two sides of `NAME=VALUE`, or of `NAME` alone. */
export function splitDefinition(operand: string): [name: string, value: string | undefined] {
  const equals = operand.indexOf("=", 1);
  return equals < 0 ? [operand, undefined] : [operand.slice(0, equals), operand.slice(equals + 1)];
}

/** A text as a word that the shell would read back as that text. */
export function quote(text: string): string {
  return `'${text.replace(/'+/g, `'"$&"'`)}'`.replace(/"''$/, '"');
}
