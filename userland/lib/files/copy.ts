/** Copying files and trees, for `cp`, and for `mv` between volumes. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind, makeStat, type Stat } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { checkFile, Failure, FileError } from "../program/errors.ts";
import type { Options } from "../program/options.ts";
import { print } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { copyContents, keepAttributes, type Kept, notice } from "./contents.ts";
import {
  arrival,
  backupKind,
  type Destination,
  isSameName,
  linkOver,
  mayReplace,
  noteFilled,
  type REPLACING_OPTIONS,
  withBackup,
} from "./destinations.ts";
import { withDraft } from "./drafts.ts";
import {
  identityOf,
  isSameFile,
  readLink,
  realPath,
  stat,
  statIfExists,
  writeFile,
} from "./files.ts";
import { FULL_ACCESS } from "./modes.ts";
import { dirname, join } from "./path.ts";
import { type Following, type Visit, walk } from "./walk.ts";

/** How to copy. */
export interface CopyOptions extends Destination, Options<typeof REPLACING_OPTIONS> {
  recursive: boolean;
  following: Following;
  kept: Kept;
  oneVolume?: boolean;
  /** Make links with this, in place of copies. */
  link?: typeof sys.link | undefined;
  /** Remove a file that is in the way: always, or only if it cannot be written. */
  removing?: "always" | "stubborn" | undefined;
  /** Whether zeros become holes. Left out, they do if the source has holes. */
  sparse?: boolean | undefined;
  attributesOnly?: boolean;
  /** New files get the mode that any new file has. */
  usualMode?: boolean;
}

const NEW_FILE = 0o666;

/** The copy of each file that has several names, by device and inode. */
const copies = new Map<string, string>();
let umask: number | undefined;

/** Copies a file or a tree, and says whether all of it arrived. Failures are reported. */
export function copy(from: string, to: string, options: CopyOptions): boolean {
  /** For each folder that the walk is in, its copy, and whether that is new, and so was empty. */
  const folders: { path: string; isNew: boolean }[] = [];
  const tell = (source: string, target: string, backup?: string) => {
    if (options.verbose) print(arrival(source, target, backup));
  };

  const enter = (visit: Visit): boolean => {
    const { path, stat: source, depth, entry } = visit;
    const parent = folders[depth - 1];
    const target = parent ? join(parent.path, entry!.name) : to;
    const isFolder = source.kind === FileKind.DIRECTORY;
    if (visit.followed && source.kind === FileKind.SYMLINK) throw new FileError(Errno.ENOENT, path);
    if (isFolder && !options.recursive) throw new Failure(`${path}: is a folder (use -r)`);
    const old = parent?.isNew ? undefined : statIfExists(target, false);
    const merging = isFolder && old?.kind === FileKind.DIRECTORY;
    if (old && options.link === sys.link && isSameFile(source, old)) return false;
    if (old) refuseSameFile(path, target, source, old, options);
    if (old && !merging && !mayReplace(source, old, target, options)) return false;
    if (!parent?.isNew) noteFilled(target);
    if (isFolder) {
      if (!parent) refuseCopyIntoItself(path, old ? target : dirname(target));
      if (!old) checkFile(sys.mkdir(target), target);
      if (!old) tell(path, target);
      folders[depth] = { path: target, isNew: !old };
      return true;
    }
    const backup = withBackup(path, target, options, () => {
      const replacing = old !== undefined && !backupKind(options);
      if (options.link) return linkInstead(options.link, visit, target, options);
      finish(visit, target, copyLeaf(path, target, source, replacing, options), options);
    });
    tell(path, target, backup);
    return false;
  };
  const leave = (visit: Visit) => {
    const { path, isNew } = folders[visit.depth]!;
    finish(visit, path, isNew, options);
  };
  return walk(from, { ...options, enter, leave });
}

/** A new file gets its source's mode less the umask, even if nothing is to be kept. */
function finish({ path, stat: source }: Visit, to: string, isNew: boolean, how: CopyOptions): void {
  const hasMode = source.kind === FileKind.FILE || source.kind === FileKind.DIRECTORY;
  if (isNew && hasMode && !how.usualMode && !how.kept.includes("mode")) {
    const allowed = FULL_ACCESS & ~(umask ??= sys.umask());
    const mode = source.mode & allowed;
    const usual = (source.kind === FileKind.FILE ? NEW_FILE : FULL_ACCESS) & allowed;
    if (mode !== usual) keepAttributes(path, to, { ...source, mode }, ["mode"]);
  }
  // What was written to a device leaves the device as it is.
  if (how.kept.length > 0 && (isNew || stat(to).kind === source.kind)) {
    keepAttributes(path, to, source, how.kept);
  }
}

function linkInstead(link: typeof sys.link, visit: Visit, to: string, how: CopyOptions): void {
  const { path, followed } = visit;
  if (link === sys.symlink && !path.startsWith("/") && !isSameFile(stat(dirname(to)), stat("."))) {
    throw new Failure(`${to}: a relative link can be made only in the current folder`);
  }
  const target = link === sys.link && followed ? realPath(path) : path;
  if (how.removing || how.interactive) linkOver(link, target, to);
  else checkFile(link(target, to), to);
}

/** Says whether the file at `to` is a new one. */
function copyLeaf(from: string, to: string, source: Stat, replacing: boolean, how: CopyOptions) {
  if (how.recursive && source.kind !== FileKind.FILE && source.kind !== FileKind.SYMLINK) {
    throw new Failure(`${from}: a device or a pipe cannot be made anew`);
  }
  const shared = how.kept.includes("links") && (source.links > 1 || how.following !== "none");
  const earlier = shared ? copies.get(identityOf(source)) : undefined;
  const create = (path: string) => {
    if (earlier !== undefined && sys.link(earlier, path) === 0) return;
    if (earlier !== undefined) notice(from, "its other names");
    if (source.kind === FileKind.SYMLINK) checkFile(sys.symlink(readLink(from), path), to);
    else if (how.attributesOnly) writeFile(path, "");
    else copyContents(from, path, source, false, how.sparse);
  };
  if (shared && earlier === undefined) copies.set(identityOf(source), to);
  if (!replacing) return (create(to), true);
  const anew = source.kind === FileKind.SYMLINK || earlier !== undefined ||
    how.removing === "always" || how.removing === "stubborn" && isStubborn(to);
  if (anew) {
    withDraft(to, (draft) => {
      create(draft);
      checkFile(sys.rename(draft, to), to);
    });
  } else if (!statIfExists(to)) throw new Failure(`${to}: is a link that leads nowhere`);
  else if (!how.attributesOnly) copyContents(from, to, source, true, how.sparse);
  return anew;
}

function isStubborn(path: string): boolean {
  const fd = sys.open(path, Mode.WRITE);
  if (fd >= 0) sys.close(fd);
  return fd === -Errno.EACCES || fd === -Errno.ELOOP;
}

/** Writing a file over itself would empty it, by whatever links the two paths get there. */
function refuseSameFile(from: string, to: string, source: Stat, old: Stat, how: CopyOptions): void {
  const setAside = (how.removing === "always" || backupKind(how)) && !isSameName(from, to);
  const behind = (path: string, file: Stat) => {
    const found = makeStat();
    return file.kind === FileKind.SYMLINK && sys.stat(path, found) === 0 ? found : file;
  };
  const same = source.kind === FileKind.SYMLINK
    ? isSameFile(source, old) || isSameFile(behind(from, source), old)
    : setAside
    ? old.links === 1 && isSameFile(source, old)
    : isSameFile(source, behind(to, old));
  if (same && !how.noClobber) throw new Failure(`'${from}' and '${to}' are the same file`);
}

function refuseCopyIntoItself(folder: string, destination: string): void {
  if (join(realPath(destination), "").startsWith(join(realPath(folder), ""))) {
    throw new Failure(`${folder}: cannot copy a folder into itself`);
  }
}
