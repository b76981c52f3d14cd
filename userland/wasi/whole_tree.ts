/**
 * The paths of a program that sees the whole tree, and has the shell's working folder.
 *
 * wasi-libc strips the slash from an absolute path. Unless it has made the path absolute itself,
 * `/host/b` and `host/b` so reach us as one call, on the folder that was given as `/`. The top of
 * the tree holds only a few fixed names, so most paths have one reading. For the rest the program's
 * arguments decide, or else which file exists. If both do, the call is refused: no guess may cost
 * a file.
 */
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import { isSameFile, listFolder } from "../lib/files/files.ts";
import { dirname } from "../lib/files/path.ts";
import * as sys from "../lib/sys.ts";
import { Code, fail } from "./errors.ts";
import { join, locate, type Lookup, type Paths, statIfAny, Use } from "./paths.ts";
import { Spellings } from "./spellings.ts";

/** Names at the top that projects use too. A project's own comes first. */
const COMMON = new Set(["bin", "etc", "home", "tmp", "usr"]);
/** The kernel's folders, in which nothing can be made. */
const FIXED = new Set(["dev", "proc"]);
const STANDARD_ERROR = 2;

/** The paths of a program that is not confined. */
export class WholeTree implements Paths {
  readonly confined = false;
  readonly #here: string;
  readonly #name: string;
  readonly #strict: boolean;
  readonly #typed: Spellings;
  #top: Map<string, FileKind> | undefined;
  /** Names of the top that the working folder lacks. Only a call that changes nothing trusts it. */
  readonly #lacks = new Set<string>();
  readonly #refused = new Set<string>();
  #joins = false;

  /** `args` start with the program's name. `strict` takes a path known to be absolute as it is. */
  constructor(workingFolder: string, [name = "wasm", ...args]: string[], { strict = false } = {}) {
    this.#strict = strict;
    this.#here = workingFolder;
    this.#name = name;
    this.#typed = new Spellings(args);
  }

  libraryJoins(): void {
    this.#joins = true;
  }

  resolve(lookup: Lookup): string {
    if (lookup.use !== Use.LOOK && this.#lacks.size > 0) this.#lacks.clear();
    return unlessFromTop(lookup) ??
      whole(this.#isAbsolute(lookup) ? `/${lookup.path}` : join(this.#here, lookup.path));
  }

  #isAbsolute(lookup: Lookup): boolean {
    if (this.#joins && this.#strict) return true;
    const { path } = lookup;
    const slash = path.indexOf("/");
    const first = slash < 0 ? path : path.slice(0, slash);
    if (first === "." || first === "..") return this.#joins || path === "." && this.#typed.hasTop;
    this.#top ??= new Map(listFolder("/").map(({ name, kind }) => [name, kind]));
    // Many programs take `/` for the folder that they were started in.
    if (!this.#top.has(first) && !COMMON.has(first)) return false;
    if (this.#joins) return !this.#isOnlyOwn(first, lookup);
    // The byte before a path proves nothing, so it only chooses where no file is at stake.
    const isCommon = COMMON.has(first) || first === "log" && !lookup.afterSlash;
    if (!this.#hasOwn(first, lookup.use)) return !this.#isNewOwn(first, isCommon, lookup);
    return this.#typed.isAbsolute(path, lookup.use) ?? (!isCommon && this.#byFiles(first, lookup));
  }

  #hasOwn(first: string, use: Use): boolean {
    if (this.#lacks.has(first)) return false;
    if (statIfAny(join(this.#here, first), false)) return true;
    if (use === Use.LOOK) this.#lacks.add(first);
    return false;
  }

  /** Whether a program that reads `/etc/x` can only mean its project's `etc/x`. */
  #isOnlyOwn(first: string, { path, use, follow }: Lookup): boolean {
    return use === Use.LOOK && COMMON.has(first) && this.#hasOwn(first, use) &&
      !statIfAny(`/${path}`, follow) && statIfAny(join(this.#here, path), follow) !== undefined;
  }

  /** Whether a path is meant for the working folder, though that lacks its first name. */
  #isNewOwn(first: string, isCommon: boolean, { path, use, afterSlash }: Lookup): boolean {
    if (afterSlash) return false;
    if (path !== first && path !== `${first}/`) return use !== Use.LOOK && this.#typed.has(path);
    // To open `/null` for writing is to ask that it be made.
    const canBeMade = use === Use.MAKE && this.#top!.get(first) !== FileKind.CHAR_DEVICE;
    return (isCommon || canBeMade) && !this.#typed.has(`/${path}`);
  }

  /** Whether a path is absolute, going by which of its readings exist. */
  #byFiles(first: string, { path, use, follow, afterSlash }: Lookup): boolean {
    const [far, near] = [`/${path}`, join(this.#here, path)];
    const [farFile, nearFile] = [statIfAny(far, follow), statIfAny(near, follow)];
    if (nearFile || use !== Use.MAKE) return this.#choose(path, farFile, nearFile);
    const nearFolder = statIfAny(dirname(near), true);
    // A file elsewhere is not written over, where a new one here may be meant.
    if (farFile) return afterSlash || this.#choose(path, farFile, nearFolder);
    return !FIXED.has(first) && this.#choose(path, statIfAny(dirname(far), true), nearFolder);
  }

  #choose(path: string, far: Stat | undefined, near: Stat | undefined): boolean {
    if (!far || !near || isSameFile(far, near)) return far !== undefined;
    if (!this.#refused.has(path)) {
      const line = `${this.#name}: ${path} could be ${join(this.#here, path)} or /${path}: ` +
        `write ./${path} for the first, or run from another folder for the second`;
      sys.write(STANDARD_ERROR, encodeText(`${printable(line)}\n`));
    }
    this.#refused.add(path);
    return fail(Code.EACCES);
  }
}

/** The kernel's path, unless the path starts from the folder that was given as `/`. */
function unlessFromTop({ folder, path }: Lookup): string | undefined {
  if (path === "") fail(Code.ENOENT);
  if (path.startsWith("/")) return whole(path);
  return folder.preopen === "/" ? undefined : whole(join(locate(folder), path));
}

function whole(path: string): string {
  return path.endsWith("/") ? `${path}.` : path;
}
