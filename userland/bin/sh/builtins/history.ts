/** `history` and `fc`, which show the lines that were typed, and run them again. */
import { readText, writeFile } from "../../../lib/files/files.ts";
import { Failure } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import { cellByCell } from "../../../lib/terminal/terminal.ts";
import { Status } from "../jumps.ts";
import { clearHistory, historyOf, remember } from "../state/history.ts";
import { outputLines } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";
import { quote, splitDefinition, splitFlags, wholeNumber } from "./arguments.ts";

const NUMBER_WIDTH = 5;
/** `fc -l` starts this far back. */
const FIRST_LISTED = "-16";

/** `history [-c | COUNT]` */
export function history(shell: Shell, args: string[]): number {
  const [flags, [count]] = splitFlags(args, "c");
  if (flags) clearHistory(shell.variables);
  const { lines, first } = historyOf(shell.variables);
  const rows = lines.map((line, at) =>
    `${String(first + at).padStart(NUMBER_WIDTH)}  ${show(line)}`
  );
  return outputLines(shell, rows.slice(Math.max(0, rows.length - wholeNumber(count, Infinity))));
}

/** `fc [-r] [-e EDITOR] [FIRST [LAST]]`, `fc -l [-nr] [FIRST [LAST]]` and `fc -s [OLD=NEW] [FIRST]` */
export function fc(shell: Shell, args: string[]): number {
  // A negative number is an operand.
  const numberAt = args.findIndex((arg) => /^(-\d+|--)$/.test(arg));
  const marked = numberAt < 0 || args[numberAt] === "--" ? args : args.toSpliced(numberAt, 0, "--");
  const [flags, given, { e: editor }] = splitFlags(marked, "lnrse:");
  const operands = given.filter((operand) => operand !== "--");
  const [lists, repeats] = [flags.includes("l"), flags.includes("s")];
  const change = repeats && operands[0]?.includes("=") ? operands.shift()! : undefined;
  const { lines, first } = historyOf(shell.variables);
  // The newest line is the one that called `fc`.
  const earlier = lines.slice(0, -1);
  const [from = lists ? FIRST_LISTED : "-1", to = lists ? "-1" : from] = operands;
  const [start, end] = [placeOf(from, earlier, first), placeOf(to, earlier, first)];
  const chosen = [...earlier.entries()].slice(Math.min(start, end), Math.max(start, end) + 1);
  if (start > end !== flags.includes("r")) chosen.reverse();
  if (lists) {
    const number = (at: number) => flags.includes("n") ? "" : first + at;
    return outputLines(shell, chosen.map(([at, line]) => `${number(at)}\t${show(line)}`));
  }
  let text: string | undefined = chosen.map(([, line]) => line).join("\n");
  if (change) {
    const [old, replacement = ""] = splitDefinition(change);
    text = text.replace(old, () => replacement);
  }
  if (!repeats) text = edited(shell, text, editor ?? shell.variables.value("FCEDIT") ?? "edit");
  if (text === undefined) return Status.FAILURE;
  lines.pop();
  remember(shell.variables, text);
  shell.tell(`${show(text)}\n`);
  return shell.interpreter.runText(shell, text);
}

/** A line is named by its number, by how far back it is, or by how it starts. */
function placeOf(name: string, lines: string[], first: number): number {
  const number = /^[-+]?\d+$/.test(name) ? Number(name) : undefined;
  const place = number === undefined
    ? lines.findLastIndex((line) => line.startsWith(name))
    : Math.min(Math.max(number < 0 ? lines.length + number : number - first, 0), lines.length - 1);
  if (place < 0) throw new Failure(`${name}: no such line in the history`);
  return place;
}

/** Gives nothing if the editor fails. */
function edited(shell: Shell, text: string, editor: string): string | undefined {
  const path = `/tmp/fc.${shell.pid}`;
  writeFile(path, `${text}\n`);
  try {
    const status = shell.interpreter.runText(shell, `${editor} ${quote(path)}`);
    return status === Status.SUCCESS ? readText(path).trimEnd() : undefined;
  } finally {
    sys.unlink(path);
  }
}

function show(line: string): string {
  return line.replace(/[^\t\n]+/g, cellByCell).replaceAll("\n", "\n\t");
}
