/** Kinds of file and permission bits, as `ls -l` spells them and `chmod` reads them. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { Failure } from "../program/errors.ts";

/** The letter of each `FileKind`, at its number. */
const KIND_LETTERS = "?pc?d?b?-?l?s";

/** The bits of each class of user, its special bit among them, and the bits of each permission. */
const WHO: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const WHAT: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
/** Reading, writing and searching, by everybody. */
export const FULL_ACCESS = 0o777;
/** The number that Linux keeps for "no owner". */
const NOBODY = 2 ** 32 - 1;
const CLASS_BITS = 3;
const EACH_CLASS = 0o111;

/** The letter that starts a line of `ls -l`. */
export function kindLetter(kind: FileKind): string {
  return KIND_LETTERS[kind] ?? "?";
}

/** Whether any of a file's execute bits is set. */
export function isExecutable({ mode }: Pick<Stat, "mode">): boolean {
  return (mode & WHAT.x!) !== 0;
}

/** A kind and a mode, such as `drwxr-xr-x`. */
export function formatMode({ kind, mode }: Stat): string {
  return kindLetter(kind) + [..."ugo"].map((who) => {
    const has = (what: string) => (mode & WHO[who]! & WHAT[what]!) !== 0;
    const special = who === "o" ? "t" : "s";
    const [on, off] = has(special) ? [special, special.toUpperCase()] : ["x", "-"];
    return (has("r") ? "r" : "-") + (has("w") ? "w" : "-") + (has("x") ? on : off);
  }).join("");
}

/** A mode in octal, as `0644`. */
export function octalMode(mode: number): string {
  return mode.toString(8).padStart(4, "0");
}

/**
 * Reads `644` or `u+x,go-w`, and gives the function that works out a file's new mode. A clause that
 * names nobody leaves the bits of `mask` alone.
 */
export function parseMode(text: string, mask = 0): (file: Pick<Stat, "kind" | "mode">) => number {
  // A folder keeps its set-id bits unless they are asked for, as by a fifth digit.
  const kept = (kind: FileKind) => kind === FileKind.DIRECTORY ? WHAT.s! : 0;
  if (/^0*[0-7]{1,4}$/.test(text)) {
    return ({ kind, mode }) => parseInt(text, 8) | (text.length > 4 ? 0 : mode & kept(kind));
  }
  const clauses = text.split(",").map((clause) => {
    const [, who = "", actions, octal] =
      /^(?:([ugoa]*)((?:[-+=](?:[ugo]|[rwxXst]*))+)|([-+=]0*[0-7]{1,4}))$/.exec(clause) ?? [];
    if (!actions && !octal) throw new Failure(`invalid mode: '${text}'`);
    return { who: bitsOf(octal ? "a" : who, WHO), actions: (actions ?? octal!).split(/(?=[-+=])/) };
  });
  return ({ kind, mode }) => {
    for (const { who, actions } of clauses) {
      for (const action of actions) {
        const bits = bitsNamed(action.slice(1), kind, mode) & (who || ~mask);
        if (action[0] === "=") mode &= ~(who || WHO.a!) | (/\d/.test(action) ? 0 : kept(kind));
        mode = action[0] === "-" ? mode & ~bits : mode | bits;
      }
    }
    return mode;
  };
}

function bitsNamed(what: string, kind: FileKind, mode: number): number {
  if (/\d/.test(what)) return parseInt(what, 8);
  if (/[ugo]/.test(what)) return (mode >> "ogu".indexOf(what) * CLASS_BITS & 0o7) * EACH_CLASS;
  const searchable = kind === FileKind.DIRECTORY || isExecutable({ mode });
  return bitsOf(searchable ? what.replace("X", "x") : what, WHAT);
}

/** The number of a user or a group. */
export function parseOwner(name: string): number {
  const id = name === "root" ? 0 : /^\+?\d+$/.test(name) ? Number(name) : NaN;
  if (!(id < NOBODY)) throw new Failure(`unknown owner '${name}': give root or a number`);
  return id;
}

/** The name of a user or a group. The machine has one of each, and knows others only by number. */
export function ownerName(id: number): string {
  return id === 0 ? "root" : String(id);
}

function bitsOf(letters: string, table: Record<string, number>): number {
  return [...letters].reduce((bits, letter) => bits | (table[letter] ?? 0), 0);
}
