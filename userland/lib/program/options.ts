/**
 * Options, with GNU's habits: joined flags, `--`, long names and their prefixes, and options
 * after operands. One description of a program serves parsing, `--help` and the `help` program.
 */
import { UsageError } from "./errors.ts";
import { exit, programName } from "./program.ts";
import * as sys from "../sys.ts";
import { print } from "../streams/writer.ts";

const SCREEN_WIDTH = 80;

/**
 * A program's options. A key is the long name, with `-` for each capital: `ignoreCase` is
 * `--ignore-case`. Its value is the short letters, then `=WORD` if it takes a value, and the help.
 */
export type OptionTable = Record<string, readonly [spelling: string, help: string]>;

/** What each option was given as: the last value, or whether a flag was there. */
export type Options<T extends OptionTable> = {
  -readonly [K in keyof T]: T[K][0] extends `${string}=${string}` ? string | undefined : boolean;
};

/** How a program is called. */
export interface Usage<T extends OptionTable = OptionTable> {
  /** What it does, in a line. `help` finds it in the `.pso` file, so it must be a plain literal. */
  summary: string;
  /** What follows the options, such as `SOURCE... FOLDER`. */
  operands?: string;
  /** The fewest operands and the most. Any number will do if it is left out. */
  count?: readonly [fewest: number, most?: number];
  /** For example `{ lines: ["n=COUNT", "print COUNT lines"], quiet: ["q", "print no names"] }`. */
  options?: T;
  /** The first operand ends the options, as it must when it starts another command. */
  optionsFirst?: boolean;
  /** More for `--help` to say at the end. */
  notes?: string;
}

/** A command line, taken apart. */
export interface Arguments<T extends OptionTable> {
  /** Each option, by its key. */
  options: Options<T>;
  /** What is not an option. */
  operands: string[];
  /** Every option in the order given, for those that repeat or override each other. */
  given: [key: keyof T, value: string][];
}

/** Parses the program's arguments. `--help` prints and exits. A wrong call is a `UsageError`. */
export function parseArguments<const T extends OptionTable>(
  usage: Usage<T>,
  args: string[] = sys.args.slice(1),
): Arguments<T> {
  const known = describeOptions(usage);
  const given: [string, string][] = [];
  let operands: string[] = [];
  let at = 0;
  const take = (option: Option, spelled: string, attached: string | undefined) => {
    if (option.key === "help") showHelp(usage);
    if (!option.value && attached !== undefined) {
      throw new UsageError(`option '${spelled}' takes no value`);
    }
    const value = option.value ? attached ?? args[at++] : "";
    if (value === undefined) throw new UsageError(`option '${spelled}' needs a value`);
    given.push([option.key, value]);
  };
  while (at < args.length) {
    const arg = args[at++]!;
    if (arg === "--") break;
    if (arg.startsWith("--")) {
      const [name = "", attached] = arg.split(/=(.*)/s);
      take(findLong(known, name), name, attached);
    } else if (arg.startsWith("-") && arg !== "-") {
      for (const letters = [...arg.slice(1)]; letters.length > 0;) {
        const letter = letters.shift()!;
        const option = known.find(({ short }) => short.includes(letter));
        if (!option) throw new UsageError(`unknown option '-${letter}'`);
        take(option, `-${letter}`, option.value && letters.splice(0).join("") || undefined);
      }
    } else {
      operands.push(arg);
      if (usage.optionsFirst) break;
    }
  }
  operands = operands.concat(args.slice(at));
  const [fewest, most = Infinity] = usage.count ?? [0];
  if (operands.length < fewest) throw new UsageError("missing operand");
  if (operands.length > most) throw new UsageError(`extra operand '${operands[most]}'`);

  const options: Record<string, string | boolean | undefined> = {};
  for (const { key, value } of known) {
    const last = given.findLast(([name]) => name === key);
    options[key] = value ? last?.[1] : last !== undefined;
  }
  return { options: options as Options<T>, operands, given };
}

/** The arguments of a program that reads them in its own way. A lone `--help` still helps. */
export function plainArguments(usage: Usage): string[] {
  if (sys.args.length === 2 && sys.args[1] === "--help") showHelp(usage);
  return sys.args.slice(1);
}

interface Option {
  key: string;
  long: string;
  short: string;
  value: string | undefined;
  help: string;
}

function describeOptions({ options }: Usage): Option[] {
  const table: OptionTable = { ...options, help: ["", "show this help"] };
  return Object.entries(table).map(([key, [spelling, help]]) => {
    const [short = "", value] = spelling.split("=");
    const long = `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
    return { key, long, short, value, help };
  });
}

function findLong(known: Option[], name: string): Option {
  const matches = known.filter(({ long }) => long.startsWith(name));
  const option = matches.length === 1 ? matches[0] : matches.find(({ long }) => long === name);
  if (option) return option;
  throw new UsageError(`${matches.length ? "ambiguous" : "unknown"} option '${name}'`);
}

function showHelp(usage: Usage): never {
  const words = [programName(), usage.options && "[OPTION]...", usage.operands];
  print(`Usage: ${words.filter(Boolean).join(" ")}\n${usage.summary}\n`);
  const rows = describeOptions(usage).map(({ long, short, value, help }) => {
    const letters = short.replace(/./g, "-$&, ").padEnd(4);
    return [letters + long + (value ? `=${value}` : ""), help] as const;
  });
  const width = Math.max(...rows.map(([names]) => names.length));
  for (const [names, help] of rows) printWrapped(`  ${names.padEnd(width)}  `, help);
  if (usage.notes) {
    for (const line of `\n${usage.notes}`.split("\n")) printWrapped("", line);
  }
  return exit(0);
}

/** Prints `text` after `lead`, broken at spaces to fit the screen, and indented to match. */
function printWrapped(lead: string, text: string): void {
  const room = Math.max(SCREEN_WIDTH - 1 - lead.length, 1);
  const lines = text.matchAll(new RegExp(`(.{1,${room}}|\\S+)(?: |$)`, "g"));
  print(lead + Array.from(lines, ([, line]) => line).join(`\n${" ".repeat(lead.length)}`));
}
