/** Kinds of file and permission bits, as `ls -l` spells them and `chmod` reads them. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { Failure } from "../program/errors.ts";

/** The letter of each `FileKind`, at its number. */
const KIND_LETTERS = "?pc?d?b?-?l?s";

/** The bits of each class of user, its special bit among them, and the bits of each permission. */
const WHO: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const WHAT: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
/** What a clause that names nobody may grant: all but writing by others, as with `umask 022`. */
export const UNMASKED = 0o7755;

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

/** Reads `644` or `u+x,go-w`, and gives the function that works out a file's new mode. */
export function parseMode(text: string): (file: Pick<Stat, "kind" | "mode">) => number {
  if (/^0*[0-7]{1,4}$/.test(text)) return () => parseInt(text, 8);
  const clauses = text.split(",").map((clause) => {
    const [, who, actions] = /^([ugoa]*)((?:[-+=][rwxXst]*)+)$/.exec(clause) ?? [];
    if (actions === undefined) throw new Failure(`invalid mode: '${text}'`);
    return { who: bitsOf(who!, WHO), actions: actions.split(/(?=[-+=])/) };
  });
  return ({ kind, mode }) => {
    for (const { who, actions } of clauses) {
      for (const action of actions) {
        const searchable = kind === FileKind.DIRECTORY || isExecutable({ mode });
        const bits = bitsOf(searchable ? action.replace("X", "x") : action, WHAT) &
          (who || UNMASKED);
        if (action[0] === "=") mode &= ~(who || WHO.a!);
        mode = action[0] === "-" ? mode & ~bits : mode | bits;
      }
    }
    return mode;
  };
}

/** The name of a user or a group. The machine has one of each, and knows others only by number. */
export function ownerName(id: number): string {
  return id === 0 ? "root" : String(id);
}

function bitsOf(letters: string, table: Record<string, number>): number {
  return [...letters].reduce((bits, letter) => bits | (table[letter] ?? 0), 0);
}
