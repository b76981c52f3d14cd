/** `umask`, `ulimit` and `times`: what a process may make, may use and has used. */
import { MAX_DESCRIPTORS, MAX_MEMORY, MAX_PROCESSES } from "../../../../kernel/abi/limits.ts";
import { Failure } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import { Status } from "../jumps.ts";
import { timeWaited } from "../process/children.ts";
import { outputLines } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";
import { splitFlags, wholeNumber } from "./arguments.ts";

const ALL_PERMISSIONS = 0o777;
const SHIFTS: Record<string, number> = { u: 6, g: 3, o: 0 };
const PERMISSIONS: Record<string, number> = { r: 4, w: 2, x: 1 };
/** Copies one class's three bits to all three classes. */
const EVERY_CLASS = 0o111;

const UNLIMITED = "unlimited";
const KIB = 1024;
const LABEL_WIDTH = 21;
/** By letter: what the limit is on, and the machine's own. A process has a heap, and buffers. */
const LIMITS: Record<string, [label: string, most: number | typeof UNLIMITED]> = {
  t: ["time(seconds)", UNLIMITED],
  f: ["file(blocks)", UNLIMITED],
  d: ["data(kbytes)", 2 * MAX_MEMORY / KIB],
  s: ["stack(kbytes)", UNLIMITED],
  c: ["coredump(blocks)", UNLIMITED],
  m: ["memory(kbytes)", UNLIMITED],
  p: ["process", MAX_PROCESSES],
  n: ["nofiles", MAX_DESCRIPTORS],
  v: ["vmemory(kbytes)", UNLIMITED],
};

const startedAt = Date.now();

/** `umask [-S] [MASK]`. In letters, the mask names the permissions that are allowed. */
export function umask(shell: Shell, args: string[]): number {
  const [flags, [spelling]] = splitFlags(args, "S");
  const mask = sys.umask();
  const allowed = ~mask & ALL_PERMISSIONS;
  if (spelling === undefined) {
    return outputLines(shell, [flags ? inLetters(allowed) : mask.toString(8).padStart(4, "0")]);
  }
  const wanted = /^[0-7]+$/.test(spelling)
    ? parseInt(spelling, 8)
    : ~spelling.split(",").reduce(applyClause, allowed);
  shell.outerUmask ??= mask;
  sys.umask(wanted & ALL_PERMISSIONS);
  return Status.SUCCESS;
}

function inLetters(allowed: number): string {
  return Object.entries(SHIFTS).map(([who, shift]) => {
    const letters = [..."rwx"].filter((letter) => allowed >> shift & PERMISSIONS[letter]!);
    return `${who}=${letters.join("")}`;
  }).join(",");
}

function applyClause(allowed: number, clause: string): number {
  const [, who, actions] = /^([ugoa]*)((?:[-+=][rwxXstugo]*)+)$/.exec(clause) ?? [];
  if (actions === undefined) throw new Failure(`${clause}: not a mask`);
  const classes = [...who!.replace(/a|^$/g, "ugo")].reduce(
    (all, one) => all | 7 << SHIFTS[one]!,
    0,
  );
  for (const [operator, ...letters] of actions.match(/[-+=]\w*/g)!) {
    const bitsOf = (letter: string) =>
      letter in SHIFTS
        ? allowed >> SHIFTS[letter]! & 7
        : PERMISSIONS[letter === "X" && allowed & EVERY_CLASS ? "x" : letter] ?? 0;
    const bits = letters.reduce((all, letter) => all | bitsOf(letter), 0) * EVERY_CLASS & classes;
    if (operator === "=") allowed &= ~classes;
    allowed = operator === "-" ? allowed & ~bits : allowed | bits;
  }
  return allowed;
}

/** `ulimit [-H | -S] [-a | -LETTER] [LIMIT]`. The machine's limits are fixed: a lower one is only noted. */
export function ulimit(shell: Shell, args: string[]): number {
  const [flags, [spelling, extra]] = splitFlags(args, `HSa${Object.keys(LIMITS).join("")}`);
  const limitsOf = (letter: string) => {
    const most = String(LIMITS[letter]![1]);
    return shell.limits.get(letter) ?? [most, most];
  };
  const shown = (letter: string) => limitsOf(letter)[/H[^S]*$/.test(flags) ? 1 : 0]!;
  if (extra !== undefined || spelling !== undefined && flags.includes("a")) {
    throw new Failure("too many arguments");
  }
  if (flags.includes("a")) {
    const rows = Object.entries(LIMITS);
    return outputLines(shell, rows.map(([key, [label]]) => label.padEnd(LABEL_WIDTH) + shown(key)));
  }
  const letter = flags.replace(/[HS]/g, "").at(-1) ?? "f";
  if (spelling === undefined) return outputLines(shell, [shown(letter)]);

  const wanted = spelling === UNLIMITED ? spelling : String(wholeNumber(spelling, 0));
  const [soft, hard] = limitsOf(letter);
  const newSoft = flags.includes("H") && !flags.includes("S") ? soft! : wanted;
  const newHard = flags.includes("S") && !flags.includes("H") ? hard! : wanted;
  if (sizeOf(wanted) > sizeOf(hard!)) throw new Failure(`the hard limit is ${hard}`);
  if (sizeOf(newSoft) > sizeOf(newHard)) throw new Failure(`the soft limit is ${soft}`);
  shell.limits.set(letter, [newSoft, newHard]);
  // No process ever dumps core.
  if (sizeOf(newSoft) < sizeOf(soft!) && letter !== "c") {
    shell.complain("ulimit: the limit is noted, but nothing enforces it");
  }
  return Status.SUCCESS;
}

function sizeOf(limit: string): number {
  return limit === UNLIMITED ? Infinity : Number(limit);
}

/** `times`. The kernel counts no processor time, so these are the clock's, split at each wait. */
export function times(shell: Shell): number {
  const line = (ms: number) =>
    `${Math.floor(ms / 60_000)}m${(ms % 60_000 / 1000).toFixed(6)}s 0m0.000000s`;
  return outputLines(shell, [line(Date.now() - startedAt - timeWaited()), line(timeWaited())]);
}
