/** Copying files and trees, for `cp`, and for `mv` between volumes. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { type Attributes, FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { mayReplace, noteFilled, type REPLACING_OPTIONS } from "./destinations.ts";
import { checkFile, Failure } from "../program/errors.ts";
import {
  identityOf,
  isSameFile,
  openFile,
  readLink,
  realPath,
  stat,
  statIfExists,
} from "./files.ts";
import { UNMASKED } from "./modes.ts";
import type { Options } from "../program/options.ts";
import { dirname, join } from "./path.ts";
import { attempt } from "../program/program.ts";
import { openReader } from "../streams/reader.ts";
import * as sys from "../sys.ts";
import { sortedNames } from "./walk.ts";
import { writeAll, Writer } from "../streams/writer.ts";

/** How to copy. */
export interface CopyOptions extends Options<typeof REPLACING_OPTIONS> {
  recursive: boolean;
  /** Copy what a link leads to, and not the link. */
  dereference: boolean;
  /** Keep modes, times, and hard links among the files copied. */
  preserve: boolean;
  verbose: boolean;
}

/** The modes that a new file and a new folder have anyway. */
const NEW_FILE = 0o644;
const NEW_FOLDER = 0o755;

/** The copy of each file that has several names, by device and inode. */
const copies = new Map<string, string>();

/** Copies a file or a tree, and says whether all of it arrived. Failures are reported. */
export function copy(from: string, to: string, options: CopyOptions, above: Stat[] = []): boolean {
  let whole = true;
  return attempt(() => {
    const source = stat(from, options.dereference);
    const old = statIfExists(to, false);
    const isFolder = source.kind === FileKind.DIRECTORY;
    if (isFolder && !options.recursive) throw new Failure(`${from}: is a folder (use -r)`);
    if (old) refuseSameFile(from, to, source, old);
    const merging = isFolder && old?.kind === FileKind.DIRECTORY;
    if (old && !merging && !mayReplace(source, old, to, options)) return;

    if (isFolder) {
      if (above.length === 0) refuseCopyIntoItself(from, old ? to : dirname(to));
      if (above.some((folder) => isSameFile(folder, source))) {
        throw new Failure(`${from}: leads back to a folder that holds it`);
      }
      if (!old) checkFile(sys.mkdir(to), to);
      noteFilled(from, to, options.verbose && !old);
      for (const name of sortedNames(from)) {
        whole = copy(join(from, name), join(to, name), options, [...above, source]) && whole;
      }
    } else {
      copyLeaf(from, to, source, old !== undefined, options);
      noteFilled(from, to, options.verbose);
    }
    copyAttributes(source, to, old === undefined, options);
  }) && whole;
}

function copyLeaf(from: string, to: string, source: Stat, replacing: boolean, how: CopyOptions) {
  if (source.kind === FileKind.SYMLINK) {
    const target = readLink(from);
    if (replacing) checkFile(sys.unlink(to), to);
    checkFile(sys.symlink(target, to), to);
    return;
  }
  if (how.recursive && source.kind !== FileKind.FILE) {
    throw new Failure(`${from}: a device or a pipe cannot be made anew`);
  }
  const identity = identityOf(source);
  // Where a link cannot be made, as on FAT, a second copy will do.
  if (copies.has(identity) && sys.link(copies.get(identity)!, to) === 0) return;
  copyBytes(from, to, source, replacing);
  if (how.preserve && source.links > 1) copies.set(identity, to);
}

function copyBytes(from: string, to: string, source: Stat, replacing: boolean): void {
  const input = openReader(from);
  try {
    // The first read comes first, so a source that cannot be read costs the old file nothing.
    const first = input.read();
    const mode = Mode.WRITE | (replacing ? Mode.TRUNCATE : Mode.CREATE | Mode.EXCLUSIVE);
    const output = new Writer(openFile(to, mode), to);
    try {
      if (first.length === 0) return;
      writeAll(output.fd, first, to);
      if (source.kind === FileKind.FILE && source.size > first.length) {
        const blame = { fd: input.fd };
        checkFile(sys.copy(input.fd, output.fd, blame), blame.fd === input.fd ? from : to);
      } else {
        for (const chunk of input.chunks()) writeAll(output.fd, chunk, to);
      }
    } finally {
      output.close();
    }
  } finally {
    input.close();
  }
}

function copyAttributes(source: Stat, to: string, isNew: boolean, { preserve }: CopyOptions): void {
  const set = (attributes: Attributes) => {
    const result = sys.setAttributes(to, attributes, source.kind !== FileKind.SYMLINK);
    // Not every kind of volume has a place for these.
    if (result !== -Errno.EPERM && result !== -Errno.EOPNOTSUPP) checkFile(result, to);
  };
  if (preserve) set({ accessed: source.accessed, modified: source.modified });
  if (source.kind !== FileKind.FILE && source.kind !== FileKind.DIRECTORY) return;
  const mode = preserve ? source.mode : source.mode & UNMASKED;
  const usual = source.kind === FileKind.FILE ? NEW_FILE : NEW_FOLDER;
  if (isNew ? mode !== usual : preserve) set({ mode });
}

/** Writing a file over itself would empty it, by whatever links the two paths get there. */
function refuseSameFile(from: string, to: string, source: Stat, old: Stat): void {
  const isLink = source.kind === FileKind.SYMLINK;
  const [read, written] = isLink
    ? [statIfExists(from), old]
    : [source, old.kind === FileKind.SYMLINK ? statIfExists(to) : old];
  if (isSameFile(source, old) || read && written && isSameFile(read, written)) {
    throw new Failure(`'${from}' and '${to}' are the same file`);
  }
}

function refuseCopyIntoItself(folder: string, destination: string): void {
  if (join(realPath(destination), "").startsWith(join(realPath(folder), ""))) {
    throw new Failure(`${folder}: cannot copy a folder into itself`);
  }
}
