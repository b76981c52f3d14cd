/** The options of `set`. */
import { Failure } from "../../../lib/program/errors.ts";

/** Each option's letter, if it has one. */
const LETTERS = {
  errexit: "e",
  noglob: "f",
  ignoreeof: "",
  monitor: "m",
  noexec: "n",
  xtrace: "x",
  verbose: "v",
  vi: "",
  emacs: "",
  noclobber: "C",
  allexport: "a",
  notify: "b",
  nounset: "u",
  nolog: "",
  hashall: "h",
  pipefail: "",
} as const;

/** Which options are on, by their long names. It is never changed, only replaced. */
export type Options = Readonly<Record<keyof typeof LETTERS, boolean>>;

const NAMES = Object.keys(LETTERS) as (keyof Options)[];

/** Every option off. */
export const NO_OPTIONS = Object.fromEntries(NAMES.map((name) => [name, false])) as Options;

/** The letters of the options that are on. */
export function lettersOf(options: Options): string {
  return NAMES.map((name) => options[name] ? LETTERS[name] : "").reverse().join("");
}

/** What the arguments of `set` or `sh` say. */
export interface Settings {
  options: Options;
  /** The letters that were given of those that are no options. */
  flags: string;
  /** Missing if there are none and no `--` either, which leaves the parameters as they are. */
  operands?: string[];
}

/** Reads the options that lead `args`, where `+` turns one off. `others` are flags to give back. */
export function takeOptions(before: Options, args: string[], others = ""): Settings {
  const options = { ...before };
  let flags = "";
  let at = 0;
  while (/^[-+]/.test(args[at] ?? "")) {
    const arg = args[at++]!;
    if (arg === "--") return { options, flags, operands: args.slice(at) };
    if (arg === "-") {
      options.xtrace = options.verbose = false;
      break;
    }
    if (arg.startsWith("--")) throw new Failure(`${arg} is not supported`);
    for (const letter of arg.slice(1)) {
      if (others.includes(letter)) {
        flags += letter;
        continue;
      }
      const long = letter === "o" ? args[at++] ?? "" : undefined;
      const name = NAMES.find((name) =>
        long === undefined ? LETTERS[name] === letter : name === long
      );
      if (!name) throw new Failure(`-${letter}${long ? ` ${long}` : ""} is not supported`);
      options[name] = arg.startsWith("-");
      if (name === "vi" && options.vi) options.emacs = false;
      if (name === "emacs" && options.emacs) options.vi = false;
    }
  }
  return at < args.length ? { options, flags, operands: args.slice(at) } : { options, flags };
}
