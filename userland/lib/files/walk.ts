/**
 * Visiting every file of a tree, in the order of their names. A listing says what kind each file
 * is, so a file is looked at only if somebody asks for its `stat`.
 */
import { type DirectoryEntry, FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { Failure } from "../program/errors.ts";
import { attempt } from "../program/program.ts";
import { isSameFile, listFolder, stat, statIfExists } from "./files.ts";
import { compareNames, join } from "./path.ts";

/** Which symbolic links are taken for what they lead to: none, only the top, or all. */
export type Following = "none" | "top" | "all";

/** The options that choose a `Following`. */
export const FOLLOWING_OPTIONS = {
  H: ["H", "follow the links that are operands"],
  L: ["L", "follow every link"],
  P: ["P", "follow no link"],
} as const;

/** The `Following` of each of those options. */
export const FOLLOWING = { H: "top", L: "all", P: "none" } as const;

/** A file that a walk has come to. The top has no parent, and no entry in a listing. */
export class Visit {
  readonly depth: number;
  #stat: Stat | undefined;

  /** A link that is to be `followed` but leads nowhere stays a link. */
  constructor(
    readonly path: string,
    readonly followed: boolean,
    readonly parent?: Visit,
    readonly entry?: DirectoryEntry,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get stat(): Stat {
    return this.#stat ??= this.followed && statIfExists(this.path) || stat(this.path, false);
  }

  get kind(): FileKind {
    const listed = this.entry?.kind ?? FileKind.UNKNOWN;
    const unsure = listed === FileKind.UNKNOWN || listed === FileKind.SYMLINK && this.followed;
    return unsure ? this.stat.kind : listed;
  }
}

/** How to walk, and what to do at each file. */
export interface Visitor {
  following?: Following;
  /** Visit a folder that is on another volume than its parent, but not what is in it. */
  oneVolume?: boolean;
  /** Called before a folder's contents. `false` passes over them, and over `leave`. */
  enter?(visit: Visit): boolean | void;
  /** Called after them, and told whether all went well with them. */
  leave?(visit: Visit, whole: boolean): void;
  /** Called, in place of a report, for a folder that is inside itself. */
  looped?(failure: Failure): void;
}

/** Walks a tree, and says whether all went well. A failure is reported, and the walk goes on. */
export function walk(path: string, visitor: Visitor): boolean {
  return visitAll(new Visit(path, (visitor.following ?? "none") !== "none"), visitor);
}

function visitAll(visit: Visit, visitor: Visitor): boolean {
  const { path, parent } = visit;
  const follows = visitor.following === "all";
  let whole = true;
  return attempt(() => {
    const isFolder = visit.kind === FileKind.DIRECTORY;
    for (let above = parent; isFolder && follows && above; above = above.parent) {
      if (!isSameFile(above.stat, visit.stat)) continue;
      const failure = new Failure(`${path}: leads back to a folder that holds it`);
      if (!visitor.looped) throw failure;
      return visitor.looped(failure);
    }
    if (visitor.enter?.(visit) === false) return;
    if (isFolder && !(visitor.oneVolume && parent && parent.stat.device !== visit.stat.device)) {
      let entries: DirectoryEntry[] = [];
      whole = attempt(() => entries = listFolder(path));
      for (const entry of entries.sort((a, b) => compareNames(a.name, b.name))) {
        whole = visitAll(new Visit(join(path, entry.name), follows, visit, entry), visitor) &&
          whole;
      }
    }
    visitor.leave?.(visit, whole);
  }) && whole;
}
