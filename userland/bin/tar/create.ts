/** Putting files into an archive, for `-c`, `-r` and `-u`. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { notice } from "../../lib/files/contents.ts";
import { identityOf, isSameFile, readLink } from "../../lib/files/files.ts";
import { parseMode, parseOwner } from "../../lib/files/modes.ts";
import { type Visit, walk } from "../../lib/files/walk.ts";
import { parseTime } from "../../lib/format/date_input.ts";
import { Failure } from "../../lib/program/errors.ts";
import { warn } from "../../lib/program/program.ts";
import { openReader, type Reader } from "../../lib/streams/reader.ts";
import * as sys from "../../lib/sys.ts";
import type { Member } from "./header.ts";
import { exclusions, relativeName, transformer, withoutSlashes } from "./names.ts";
import { type Call, pathOf } from "./options.ts";
import type { Output } from "./write.ts";

const KEPT_KINDS = [FileKind.FILE, FileKind.DIRECTORY, FileKind.SYMLINK, FileKind.PIPE];
const OUTSIDE = /^(?:(?:.*\/)?\.\.(?:\/+|$)|\/+)/s;

export class Archiver {
  /** The archive itself, which is never stored. */
  readonly own: Stat[] = [];
  /** Whether a member is worth storing. */
  wants: (member: Member) => boolean = () => true;
  /** With `--remove-files`, what has been stored, each folder before its contents. */
  readonly stored: Visit[] = [];
  /** For each file with several names, the first that was stored. */
  readonly #firstNames = new Map<string, string>();
  readonly #isExcluded: (name: string) => boolean;
  readonly #adjust: (member: Member) => void;

  constructor(readonly call: Call, readonly list: (member: Member) => void) {
    const { owner, group, mode, mtime, numericOwner } = call.options;
    const [transform, changeMode] = [transformer(call), mode && parseMode(mode, sys.umask())];
    const fixed: Partial<Member> = mtime === undefined ? {} : { modified: parseTime(mtime) };
    if (owner !== undefined) [fixed.user, fixed.uid] = parseNamedOwner(owner);
    if (group !== undefined) [fixed.group, fixed.gid] = parseNamedOwner(group);
    if (numericOwner) fixed.user = fixed.group = "";
    this.#isExcluded = exclusions(call);
    this.#adjust = (member) => {
      transform(Object.assign(member, fixed));
      if (changeMode) member.mode = changeMode(member);
    };
  }

  /** Stores all that the call names, and says whether it could. */
  addAll(output: Output): boolean {
    const { options, names } = this.call;
    let whole = true;
    for (const { name, folder } of names) {
      const start = withoutSlashes(name);
      const top = pathOf({ name: start, folder });
      whole = walk(top, {
        following: options.dereference ? "all" : "none",
        oneVolume: options.oneFileSystem,
        enter: (visit) => {
          const name = start + visit.path.slice(top.length);
          if (output.isBroken || this.#isExcluded(name)) return false;
          this.#add(output, visit, name);
          return !options.noRecursion;
        },
      }) && whole;
    }
    return whole;
  }

  #add(output: Output, visit: Visit, name: string): void {
    const { options } = this.call;
    const { path, stat: file } = visit;
    if (this.own.some((own) => isSameFile(own, file))) {
      return visit.path.includes(".part")
        ? undefined
        : warn(`${name}: is the archive, and is left out`);
    }
    if (file.kind === FileKind.SOCKET) return warn(`${name}: is a socket, and is left out`);
    if (!KEPT_KINDS.includes(file.kind)) throw new Failure(`${name}: a device cannot be stored`);
    const inside = options.absoluteNames ? name : relativeName(name, OUTSIDE);
    const member: Member = {
      ...file,
      name: inside,
      user: nameOf(file.uid),
      group: nameOf(file.gid),
    };
    const isFolder = file.kind === FileKind.DIRECTORY;
    const mayRepeat = (file.links > 1 || options.dereference) && !isFolder &&
      !options.hardDereference;
    const first = mayRepeat ? this.#firstNames.get(identityOf(file)) : undefined;
    if (first !== undefined) [member.kind, member.target] = [FileKind.FILE, first];
    else if (file.kind === FileKind.SYMLINK) member.target = readLink(path);
    this.#adjust(member);
    if (isFolder && !member.name.endsWith("/")) member.name += "/";
    if (!this.wants(member)) return;

    const hasData = member.kind === FileKind.FILE && first === undefined && file.size > 0;
    const input = hasData ? openReader(path) : undefined;
    try {
      output.header(member);
      this.list({ ...member, name: isFolder && !name.endsWith("/") ? `${name}/` : name });
      if (input) pour(input, output, file.size);
    } finally {
      input?.close();
    }
    if (mayRepeat && first === undefined) this.#firstNames.set(identityOf(file), inside);
    if (sys.extendedNames(path, [], visit.followed) > 0) notice(name, "its extended attributes");
    if (options.removeFiles) this.stored.push(visit);
  }
}

/** The header has promised `size` bytes, so zeros stand in for any that cannot be read. */
function pour(input: Reader, output: Output, size: number): void {
  const end = output.position + size;
  input.mayWait = false;
  try {
    for (const chunk of input.chunks(size)) output.write(chunk);
    if (output.position < end) throw new Failure(`${input.name}: shrank while it was read`);
  } finally {
    output.pad(end);
  }
}

function nameOf(id: number): string {
  return id === 0 ? "root" : "";
}

/** Reads `ID`, `NAME` or `NAME:ID`. The machine knows only root, so any other name goes with 0. */
function parseNamedOwner(text: string): [name: string, id: number] {
  const [, name, digits = "0"] = /^(?:(?!\+?\d+$)([^:]*):?)?(.+)?$/s.exec(text)!;
  const id = parseOwner(digits);
  return [name || nameOf(id), id];
}
