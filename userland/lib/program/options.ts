/**
 * Options, with GNU's habits: joined flags, `--`, long names and their prefixes, and options
 * after operands. One description of a program serves parsing, `--help` and the `help` program.
 */
import { check } from "../../../kernel/abi/errno.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import { print } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { UsageError } from "./errors.ts";
import { exit, programName } from "./program.ts";

const SCREEN_WIDTH = 80;
/** Names that are wider than this get a line of their own in the help. */
const WIDEST_NAMES = 28;

/**
 * A program's options. A key is the long name, with `-` for each capital: `ignoreCase` is
 * `--ignore-case`. A key that is just the option's letter is no long name. With each goes its
 * spelling and its help:
 *
 * | Spelling     | Meaning                                                      |
 * | ------------ | ------------------------------------------------------------ |
 * | `rR`         | a flag with two short letters                                |
 * | `n=COUNT`    | it takes a value                                             |
 * | `n#=COUNT`   | and `-5` means `-n 5`                                        |
 * | `i[=SUFFIX]` | it may have a value attached, and without one has `""`       |
 * | `b [=HOW]`   | likewise, but only by its long name                          |
 * | `q --silent` | it has a second long name, which comes last in the spelling  |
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
    const value = attached ?? (option.value[0] === "=" ? args[at++] : "");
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
      for (let rest = arg.slice(1); rest !== "";) {
        const letter = String.fromCodePoint(rest.codePointAt(0)!);
        const named = letter !== "#" && known.find(({ short }) => short.includes(letter));
        const digits = !named && /^\d+/.exec(rest)?.[0];
        const option = digits ? known.find(({ short }) => short.includes("#")) : named;
        if (!option) throw new UsageError(`unknown option '-${letter}'`);
        rest = rest.slice((digits || letter).length);
        const takesRest = !digits && option.value !== "" && option.value[0] !== " ";
        take(option, `-${letter}`, digits || takesRest && rest || undefined);
        if (takesRest) break;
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
  for (const { key, value } of known) options[key] = value ? undefined : false;
  for (const [key, value] of given) options[key] = typeof options[key] === "boolean" || value;
  return { options: options as Options<T>, operands, given };
}

/** The arguments of a program that reads them in its own way. A lone `--help` still helps. */
export function plainArguments(usage: Usage): string[] {
  if (sys.args.length === 2 && sys.args[1] === "--help") showHelp(usage);
  return sys.args.slice(1);
}

/** Which of some options that override each other was given last. */
export function lastGiven<Key, const Some extends Key>(
  given: [Key, string][],
  ...keys: Some[]
): Some | undefined {
  return given.findLast(([key]) => keys.includes(key as Some))?.[0] as Some | undefined;
}

/** Every value of an option that may be repeated. */
export function allGiven<Key>(given: [Key, string][], wanted: NoInfer<Key>): string[] {
  return given.filter(([key]) => key === wanted).map(([, value]) => value);
}

/** The choice that a word spells, or else the only one that it starts. */
export function choose<const Choice extends string>(word: string, choices: Choice[]): Choice {
  const matches = choices.filter((choice) => choice.startsWith(word));
  const choice = matches.length === 1 ? matches[0] : matches.find((choice) => choice === word);
  if (choice === undefined) throw new UsageError(`'${word}' is not one of ${choices.join(", ")}`);
  return choice;
}

/** What a table has for the key that a word chooses. */
export function chooseFrom<Value>(word: string, table: Record<string, Value>): Value {
  return table[choose(word, Object.keys(table))]!;
}

interface Option {
  key: string;
  short: string;
  /** As it is spelled, with its `=` and brackets, or empty. */
  value: string;
  alias: string | undefined;
  help: string;
}

/** Every start of every program pays for this, so it uses no regular expression. */
function describeOptions({ options }: Usage): Option[] {
  const table: OptionTable = { ...options, help: ["", "show this help"] };
  return Object.keys(table).map((key) => {
    const [whole, help] = table[key]!;
    const [spelling = "", alias] = whole.split(" --");
    let end = 0;
    while (end < spelling.length && !"=[ ".includes(spelling[end]!)) end++;
    return { key, short: spelling.slice(0, end), value: spelling.slice(end), alias, help };
  });
}

function longNames({ key, alias }: Option): string[] {
  const name = `--${key.replace(/[A-Z]/g, "-$&").toLowerCase()}`;
  return alias ? [name, `--${alias}`] : [name];
}

function findLong(known: Option[], name: string): Option {
  const exact = known.find((option) => longNames(option).includes(name));
  if (exact) return exact;
  if (name === "--version") showVersion();
  const matches = known.filter((option) => longNames(option).some((it) => it.startsWith(name)));
  if (matches.length === 1) return matches[0]!;
  throw new UsageError(`${matches.length ? "ambiguous" : "unknown"} option '${name}'`);
}

function showVersion(): never {
  const line = new Uint8Array(SCREEN_WIDTH);
  const size = check(sys.read(check(sys.open("/proc/version", Mode.READ)), line));
  print(`${programName()} (${decodeText(line, 0, size).trim().replace(" ", ") ")}`);
  return exit(0);
}

function showHelp(usage: Usage): never {
  const words = [programName(), usage.options && "[OPTION]...", usage.operands];
  print(`Usage: ${words.filter(Boolean).join(" ")}\n${usage.summary}\n`);
  const rows = describeOptions(usage).map((option) => {
    const { key, short, value, help } = option;
    const letters = Array.from(short, (letter) => letter === "#" ? "-NUMBER" : `-${letter}`);
    if (key === short) return [letters + value.replace(/^=/, " ").replace("=", ""), help] as const;
    const names = [...letters, ...longNames(option)].join(", ");
    return [(short ? "" : "    ") + names + value.trim(), help] as const;
  });
  const width = Math.min(Math.max(...rows.map(([names]) => names.length)), WIDEST_NAMES);
  for (const [names, help] of rows) {
    if (names.length > width) print(`  ${names}`);
    printWrapped(`  ${(names.length > width ? "" : names).padEnd(width)}  `, help);
  }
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
