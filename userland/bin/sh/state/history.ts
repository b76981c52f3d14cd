/**
 * The lines that have been typed, at this prompt and at earlier ones.
 *
 * Each is added to `$HISTFILE` at once, so neither a hang-up nor another console loses it. A line
 * that starts with a blank is kept out of the file, where a tab marks the rest of a pasted entry.
 */
import { Mode } from "../../../../kernel/abi/syscalls.ts";
import { decodeText, encodeText } from "../../../../kernel/abi/text.ts";
import { readFile, statIfExists, writeFile } from "../../../lib/files/files.ts";
import { isFailure } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import type { Variables } from "./variables.ts";

const DEFAULT_SIZE = 1000;
/** What is typed may be a secret. */
const OWNER_ONLY = 0o600;

/** A shell's history. */
export interface History {
  /** Oldest first. */
  lines: string[];
  /** The number of the first. A line keeps its number as older ones go. */
  first: number;
}

let history: History | undefined;

/** The history. Its file is read the first time. */
export function historyOf(variables: Variables): History {
  return history ??= { lines: load(variables), first: 1 };
}

/** Adds a line, unless it is blank or the same as the last. */
export function remember(variables: Variables, line: string): void {
  const history = historyOf(variables);
  if (line.trim() === "" || line === history.lines.at(-1)) return;
  history.first += history.lines.splice(0, history.lines.push(line) - sizeOf(variables)).length;
  const path = pathOf(variables);
  if (path === "" || /^\s/.test(line)) return;
  // A disk that is full or cannot be written must not spoil every prompt with a complaint.
  let fd = sys.open(path, Mode.WRITE | Mode.APPEND);
  if (fd < 0) {
    fd = sys.open(path, Mode.WRITE | Mode.APPEND | Mode.CREATE);
    if (fd < 0) return;
    sys.setAttributes(fd, { mode: OWNER_ONLY });
  }
  sys.write(fd, encodeText(entry(line)));
  sys.close(fd);
}

/** Empties the history and its file. */
export function clearHistory(variables: Variables): void {
  history = { lines: [], first: 1 };
  if (statIfExists(pathOf(variables))) writeFile(pathOf(variables), "");
}

function load(variables: Variables): string[] {
  const path = pathOf(variables);
  const size = sizeOf(variables);
  let lines: string[] = [];
  try {
    if (!statIfExists(path)?.size) return [];
    const all = decodeText(readFile(path)).split(/\r?\n(?!\t)/).filter((line) => line !== "");
    lines = all.slice(Math.max(all.length - size, 0)).map((line) => line.replaceAll("\n\t", "\n"));
    if (all.length > 2 * Math.max(size, DEFAULT_SIZE)) writeFile(path, lines.map(entry).join(""));
  } catch (error) {
    // The shell is of more use with a short history than not at all.
    if (!isFailure(error)) throw error;
  }
  return lines;
}

function entry(line: string): string {
  return `${line.replaceAll("\n", "\n\t")}\n`;
}

/** It is "" if no file is to be kept. */
function pathOf(variables: Variables): string {
  const home = variables.value("HOME");
  return variables.value("HISTFILE") ?? (home ? `${home}/.sh_history` : "");
}

function sizeOf(variables: Variables): number {
  const size = variables.value("HISTSIZE") ?? "";
  return /^\d+$/.test(size) ? Number(size) : DEFAULT_SIZE;
}
