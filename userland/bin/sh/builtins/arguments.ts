/** Reads a built-in's arguments. */
import { Failure } from "../../../lib/program/errors.ts";
import { isName } from "../parse/syntax.ts";

/** Parts the leading flags, which must be among `letters`, from the operands. */
export function splitFlags(args: string[], letters: string): [flags: string, operands: string[]] {
  let flags = "";
  let at = 0;
  for (; /^-./.test(args[at] ?? ""); at++) {
    const arg = args[at]!;
    if (arg === "--") return [flags, args.slice(at + 1)];
    const unknown = [...arg.slice(1)].find((letter) => !letters.includes(letter));
    if (unknown) throw new Failure(`${unknown === "-" ? arg : `-${unknown}`} is not supported`);
    flags += arg.slice(1);
  }
  return [flags, args.slice(at)];
}

/** The whole number that an argument spells, or `fallback` if there is none. */
export function wholeNumber(text: string | undefined, fallback: number): number {
  if (text === undefined) return fallback;
  if (!/^\d{1,15}$/.test(text)) throw new Failure(`${text}: not a whole number`);
  return Number(text);
}

/** Passes a variable's name through, or throws if it cannot be one. */
export function checkName(name: string): string {
  if (!isName(name)) throw new Failure(`${name}: bad variable name`);
  return name;
}
