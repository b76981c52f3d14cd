/**
 * The paths of a program that the `wasm` launcher started: no `..` or link may lead above a folder.
 *
 * The kernel follows no link for this process, so a path of plain names cannot get out, and goes to
 * it as it is. Any other path, and one in which the kernel has met a link, is walked here name by
 * name. Should another process swap a folder for a link after the walk, the call gives ELOOP.
 */
import { MAX_SYMLINKS } from "../../kernel/abi/limits.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { readLink, statIfExists } from "../lib/files/files.ts";
import { Code, fail } from "./errors.ts";
import { join, locate, type Lookup, type Paths } from "./paths.ts";

/** An empty name, `.` or `..`. */
const NOT_PLAIN = /(^|\/)\.{0,2}(\/|$)/;

/** Paths that stay below the folder that they start from. */
export class Confined implements Paths {
  readonly confined = true;
  #metLink = false;

  resolve({ folder, path, follow }: Lookup): string {
    const top = locate(folder);
    return this.#metLink || NOT_PLAIN.test(path) ? walk(top, path, follow) : join(top, path);
  }

  withLinks(call: () => Code): Code | undefined {
    if (this.#metLink) return undefined;
    this.#metLink = true;
    const code = call();
    this.#metLink = false;
    return code;
  }
}

/** Gives a path with no `.`, `..` or link to follow in it. */
function walk(top: string, path: string, follow: boolean): string {
  const walked: string[] = [];
  const ahead = namesOf(path);
  for (let links = 0; ahead.length > 0;) {
    const name = ahead.shift()!;
    if (name === ".") continue;
    if (name === "..") {
      if (walked.pop() === undefined) fail(Code.ENOTCAPABLE);
      continue;
    }
    const here = join(walked.at(-1) ?? top, name);
    const isLast = ahead.length === 0;
    if (isLast && !follow) return here;
    const kind = statIfExists(here, false)?.kind;
    if (kind === FileKind.SYMLINK) {
      if (++links > MAX_SYMLINKS) fail(Code.ELOOP);
      ahead.unshift(...namesOf(readLink(here)));
    } else if (isLast || kind === FileKind.DIRECTORY) walked.push(here);
    else fail(kind === undefined ? Code.ENOENT : Code.ENOTDIR);
  }
  return walked.at(-1) ?? top;
}

/** The names in a relative path. A slash at the end means what `/.` does. */
function namesOf(path: string): string[] {
  if (path === "") fail(Code.ENOENT);
  if (path.startsWith("/")) fail(Code.ENOTCAPABLE);
  return path.split(/\/+/).map((name) => name || ".");
}
