/**
 * Reads the table of what `init` starts. Each line is `[once | respawn] COMMAND [ARGUMENT]...`.
 *
 * A bad line is left out and described. It never costs the other lines.
 */
import { Parser } from "../bin/sh/parse/parser.ts";
import { ParseError, Source } from "../bin/sh/parse/source.ts";
import { isFailure } from "../lib/program/errors.ts";
import { readText } from "../lib/files/files.ts";
import { findProgram } from "../lib/processes/processes.ts";

const INITTAB = "/disk/etc/inittab";
/** A command with none of these is a program and its arguments, and needs no shell. */
const SHELL_SYNTAX = /[|&;<>()$`\\"'*?[#~]|^\w+=/;

/** Something to start. */
export interface Entry {
  /** What a message calls it. */
  label: string;
  command: string;
  respawns: boolean;
}

/** The table's good lines, and what is wrong with the rest. */
export function readInittab(): { entries: Entry[]; problems: string[] } {
  const entries: Entry[] = [];
  const problems: string[] = [];
  let text = "";
  try {
    text = readText(INITTAB);
  } catch (error) {
    if (!isFailure(error)) throw error;
    problems.push(error.message);
  }
  text.split("\n").forEach((written, index) => {
    const line = written.trim();
    if (line === "" || line.startsWith("#")) return;
    const [, action, command = ""] = /^(?:(once|respawn)(?:\s+|$))?(.*)/is.exec(line)!;
    const label = `${INITTAB}: line ${index + 1}`;
    const problem = problemWith(command);
    if (problem) problems.push(`${label}: ${problem}`);
    else entries.push({ label, command, respawns: action?.toLowerCase() === "respawn" });
  });
  return { entries, problems };
}

/** A command's words, unless it takes a shell to understand it. */
export function plainWords(command: string): string[] | undefined {
  const bare = command.replace(/\s+#.*/s, "");
  return SHELL_SYNTAX.test(bare) ? undefined : bare.split(/\s+/);
}

function problemWith(command: string): string | undefined {
  if (command === "") return "there is no command";
  if (command.includes("\0")) return "it is not text";
  const [name] = plainWords(command) ?? [];
  if (name === undefined) return syntaxProblem(command);
  return findProgram(name) ? undefined : `${name} is neither a program, nor "once" or "respawn"`;
}

function syntaxProblem(command: string): string | undefined {
  try {
    new Parser(new Source(command)).nextLine();
    return undefined;
  } catch (error) {
    if (error instanceof ParseError) return error.message;
    throw error;
  }
}
