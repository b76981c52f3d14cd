/** `env`. */
import { parseSignal } from "../lib/commands/signals.ts";
import { realPath } from "../lib/files/files.ts";
import { join } from "../lib/files/path.ts";
import { escapedLetter } from "../lib/format/escapes.ts";
import { launch } from "../lib/processes/launch.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const OPTIONS = {
  ignoreEnvironment: ["i", "start with no variables"],
  unset: ["u=NAME", "remove a variable"],
  chdir: ["C=FOLDER", "run the command in FOLDER"],
  splitString: ["S=WORDS", "take WORDS for several arguments, as a #! line needs"],
  ignoreSignal: ["[=LIST]", "make the command ignore these signals, or all"],
  defaultSignal: ["[=LIST]", "undo that"],
  null: ["0", "end each variable with a NUL, not a newline"],
} as const;

const EVERY_SIGNAL = 0x7ffffffe;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print the environment, or run a command in a changed one",
    operands: "[NAME=VALUE]... [COMMAND [ARGUMENT]...]",
    options: OPTIONS,
    optionsFirst: true,
  }, withWordsSplit(sys.args.slice(1)));
  const environment = sys.environment;
  const folder = options.chdir === undefined
    ? environment.get("PWD")
    : realPath(join(options.chdir, "."));
  if (operands[0] === "-" && operands.shift() || options.ignoreEnvironment) environment.clear();
  for (const [key, value] of given) {
    if (key === "unset" && /^$|=/.test(value)) throw new Failure(`cannot unset '${value}'`);
    if (key === "unset") environment.delete(value);
    if (key === "ignoreSignal") sys.ignoreSignals(sys.ignoreSignals() | maskOf(value));
    if (key === "defaultSignal") sys.ignoreSignals(sys.ignoreSignals() & ~maskOf(value));
  }
  while (operands[0]?.includes("=")) {
    const [name = "", value = ""] = operands.shift()!.split(/=(.*)/s);
    environment.set(name, value);
  }
  if (operands.length > 0 ? options.null : options.chdir !== undefined) {
    throw new UsageError("-C needs a command, and -0 takes none");
  }
  if (operands.length === 0) {
    const end = options.null ? "\0" : "\n";
    return environment.forEach((value, name) => stdout.write(`${name}=${value}${end}`));
  }
  // `PWD` is the current folder, which a command keeps whatever becomes of its environment.
  if (folder && (options.chdir || !environment.has("PWD"))) environment.set("PWD", folder);
  return launch(operands);
}, 125);

function maskOf(list: string): number {
  if (list === "") return EVERY_SIGNAL;
  return list.split(",").reduce((mask, name) => {
    const signal = parseSignal(name);
    if (!signal) throw new UsageError(`invalid signal '${name}'`);
    return mask | 1 << signal;
  }, 0);
}

/** The words of `-S` may hold options, so they take its place before any are read. */
function withWordsSplit(args: string[]): string[] {
  for (let at = 0; /^-(?!-?$)/.test(args[at] ?? ""); at += /^-i?[uC]$/.test(args[at]!) ? 2 : 1) {
    const [, flags, attached] = /^(?:(-[i0]*)S|--split-string=?)(.*)/s.exec(args[at]!) ?? [];
    const words = attached === "" ? args[at + 1] : attached;
    if (words === undefined) continue;
    const kept = flags && flags !== "-" ? [flags] : [];
    return args.toSpliced(at, attached ? 1 : 2, ...kept, ...split(words));
  }
  return args;
}

function split(text: string): string[] {
  const expand = (part: string) =>
    part.replace(/\\([^])|\$\{(\w+)\}|[$\\]/g, (whole, escaped, name) => {
      if (name) return sys.environment.get(name) ?? "";
      const unit = /["'#$_]/.test(escaped) ? escaped.replace("_", " ") : escapedLetter(escaped);
      if (unit === undefined) throw new Failure(`cannot read '${whole}' in -S`);
      return unit;
    });
  const words: string[] = [];
  let between = true;
  const pieces =
    /(\s+|\\_)|\\c[^]*|'((?:\\[^]|[^'\\])*)'|"((?:\\[^]|[^"\\])*)"|\\[^]|[^\s\\'"]+|[^]/g;
  for (const [piece, gap, single, double] of text.matchAll(pieces)) {
    if (piece.startsWith("\\c") || between && piece.startsWith("#")) break;
    if (piece === "'" || piece === '"') throw new Failure(`unmatched ${piece} in -S`);
    if (between && !gap) words.push("");
    between = gap !== undefined;
    if (!gap) {
      words[words.length - 1] += single?.replace(/\\(['\\])/g, "$1") ?? expand(double ?? piece);
    }
  }
  return words;
}
