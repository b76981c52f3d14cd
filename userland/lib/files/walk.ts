/** Visiting every file of a tree, in the order of their names. Links are never followed. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { listFolder, stat } from "./files.ts";
import { compareNames, join } from "./path.ts";
import { attempt } from "../program/program.ts";

/** A file that a walk has come to. The top has depth 0. */
export interface Visit {
  path: string;
  stat: Stat;
  depth: number;
}

/** What to do at each file. */
export interface Visitor {
  /** Called before a folder's contents. `false` passes over them, and over `leave`. */
  enter?(visit: Visit): boolean | void;
  /** Called after them, and told whether all went well with them. */
  leave?(visit: Visit, whole: boolean): void;
}

/** The names in a folder, in order. */
export function sortedNames(folder: string): string[] {
  return listFolder(folder).map(({ name }) => name).sort(compareNames);
}

/** Walks a tree, and says whether all went well. A failure is reported, and the walk goes on. */
export function walk(path: string, visitor: Visitor, depth = 0): boolean {
  let whole = true;
  return attempt(() => {
    const visit = { path, stat: stat(path, false), depth };
    if (visitor.enter?.(visit) === false) return;
    if (visit.stat.kind === FileKind.DIRECTORY) {
      const listed = attempt(() => {
        for (const name of sortedNames(path)) {
          whole = walk(join(path, name), visitor, depth + 1) && whole;
        }
      });
      whole &&= listed;
    }
    visitor.leave?.(visit, whole);
  }) && whole;
}
