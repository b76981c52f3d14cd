/**
 * What Tab offers: commands where one may start, variables after `$`, and otherwise files.
 *
 * What it adds is quoted to suit the place, so a file's name never turns into syntax.
 */
import { FileKind, makeStat } from "../../../../kernel/abi/stat.ts";
import { compareNames } from "../../../lib/files/path.ts";
import { PROGRAM_ENDINGS, programFolders } from "../../../lib/processes/processes.ts";
import * as sys from "../../../lib/sys.ts";
import { BUILTINS } from "../builtins/mod.ts";
import { entriesIn } from "../expand/glob.ts";
import type { Shell } from "../state/shell.ts";
import type { Table } from "../state/table.ts";

/** What to type at the cursor, and all that the word could become. */
export interface Completion {
  addition: string;
  choices: string[];
}

/** The unfinished word at the end of a line. */
interface LastWord {
  /** Without its quotes. */
  text: string;
  /** The quote that is still open, if any. */
  quote: string;
  /** The line before it. */
  before: string;
}

const COMMAND_MAY_START =
  /(^|[;|(`]|(?<![<>])&)\s*((if|then|elif|else|while|until|do|time|exec|command|type|[!{]|\w+=\S*)\s+)*$/;

/** Completes the word that ends `line`. */
export function complete(shell: Shell, line: string): Completion {
  const { text, quote, before } = lastWord(line);
  const variable = quote === "'" ? undefined : /(?<!\\)\$(\w*)$/.exec(line)?.[1];
  if (variable !== undefined) return choose(namesIn(shell.variables), variable, quote, "");
  if (COMMAND_MAY_START.test(before) && !text.includes("/")) {
    return choose(commandNames(shell), text, quote, `${quote} `);
  }
  const nameAt = text.lastIndexOf("/") + 1;
  const folder = text.slice(0, nameAt)
    .replace(/^~(?=\/)/, () => shell.variables.value("HOME") ?? "~")
    .replace(/^\$(\w+)/, (written, name) => shell.variables.value(name) ?? written);
  const start = text.slice(nameAt);
  const wantsFolder = /(^|[\s;&|(])cd\s+$/.test(before);
  const names = fileNames(folder, start).filter((name) => !wantsFolder || name.endsWith("/"));
  return choose(names, start, quote, `${quote} `);
}

function lastWord(line: string): LastWord {
  let [text, quote, start] = ["", "", 0];
  for (let at = 0; at < line.length; at++) {
    const character = line[at]!;
    if (character === "\\" && quote !== "'") text += line[++at] ?? "";
    else if (character === quote) quote = "";
    else if (quote === "" && /['"]/.test(character)) quote = character;
    else if (quote === "" && /[\s;&|<>()`=]/.test(character)) [text, start] = ["", at + 1];
    else text += character;
  }
  return { text, quote, before: line.slice(0, start) };
}

function commandNames(shell: Shell): string[] {
  const files = programFolders(shell.variables.value("PATH")).flatMap(entriesIn);
  const programs = files.filter(({ kind }) => kind !== FileKind.DIRECTORY).map(({ name }) => {
    const ending = PROGRAM_ENDINGS.find((ending) => name.endsWith(ending));
    return ending ? name.slice(0, -ending.length) : name;
  });
  return [...BUILTINS.keys(), ...namesIn(shell.functions), ...namesIn(shell.aliases), ...programs];
}

function namesIn(table: Table<unknown>): string[] {
  return table.entries().map(([name]) => name);
}

/** The names in a folder that start so, with a slash after each that leads to a folder. */
function fileNames(folder: string, start: string): string[] {
  return entriesIn(folder)
    .filter(({ name }) => name.startsWith(start) && (start !== "" || !name.startsWith(".")))
    .map(({ name, kind }) => {
      const found = makeStat({ kind });
      if (kind === FileKind.SYMLINK || kind === FileKind.UNKNOWN) sys.stat(folder + name, found);
      return found.kind === FileKind.DIRECTORY ? `${name}/` : name;
    });
}

function choose(names: string[], start: string, quote: string, ending: string): Completion {
  const choices = [...new Set(names)].filter((name) => name.startsWith(start)).sort(compareNames);
  const [first = [], last = []] = [choices[0], choices.at(-1)].map((name) => [...name ?? start]);
  const differs = first.findIndex((character, at) => character !== last[at]);
  const shared = first.slice(0, differs < 0 ? undefined : differs).join("");
  const isWhole = choices.length === 1 && !shared.endsWith("/");
  return { addition: escape(shared.slice(start.length), quote) + (isWhole ? ending : ""), choices };
}

function escape(text: string, quote: string): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  if (quote === '"') return text.replace(/["$`\\]/g, "\\$&");
  // A backslash before a newline would join lines, so that one is put in quotes.
  return text.replace(/[ \t!"#$&'()*;<=>?[\\\]`{|}~]/g, "\\$&").replaceAll("\n", "'\n'");
}
