/**
 * Unpacking members, each inside its folder.
 *
 * A file that exists is replaced only once its successor is whole, and is never written through.
 */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import type { Confinement } from "../../lib/files/confined.ts";
import { keepAttributes, type Kept, notice } from "../../lib/files/contents.ts";
import { withDraft } from "../../lib/files/drafts.ts";
import { closing, isSameFile, makeFolders, stat } from "../../lib/files/files.ts";
import { FULL_ACCESS } from "../../lib/files/modes.ts";
import { dirname } from "../../lib/files/path.ts";
import { now } from "../../lib/format/dates.ts";
import { checkFile, Failure, FileError } from "../../lib/program/errors.ts";
import { attemptEach } from "../../lib/program/program.ts";
import { writeAll, Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { isHardLink, type Member } from "./header.ts";
import type { Call } from "./options.ts";
import type { Data } from "./read.ts";

const OTHERS_MAY_READ = 0o004;

export class Extractor {
  /** Filling a folder changes its time, so folders get their attributes last. */
  readonly #folders = new Map<string, Member>();
  readonly #started = now();

  constructor(readonly options: Call["options"]) {}

  extract(member: Member, data: Data, within: Confinement): void {
    const { keepOldFiles, skipOldFiles, keepNewerFiles } = this.options;
    const path = within.pathOf(member.name);
    const isFolder = member.kind === FileKind.DIRECTORY;
    const source = isHardLink(member) ? within.pathOf(member.target!) : undefined;
    const linked = source === undefined ? undefined : stat(source, false);
    const make = (at: string) =>
      source === undefined ? this.#make(at, member, data) : sys.link(source, at);

    let result = make(path);
    if (result === -Errno.ENOENT) {
      makeFolders(dirname(path), () => {});
      result = make(path);
    }
    if (result === -Errno.EEXIST) {
      const old = stat(path, false);
      const wasFolder = old.kind === FileKind.DIRECTORY;
      if (skipOldFiles || linked && isSameFile(old, linked)) return;
      if (isFolder && wasFolder) result = 0;
      else if (keepNewerFiles && old.modified >= member.modified) return;
      else if (keepOldFiles || path === within.top) throw new FileError(Errno.EEXIST, member.name);
      else if (isFolder || wasFolder) {
        checkFile(wasFolder ? sys.rmdir(path) : sys.unlink(path), member.name);
        this.#folders.delete(path);
        result = make(path);
      } else withDraft(path, (draft) => result = make(draft) || sys.rename(draft, path));
    }
    checkFile(result, member.name);
    if (isFolder) this.#folders.set(path, member);
    else if (!linked) this.#setAttributes(path, member);
  }

  finish(): void {
    attemptEach(
      [...this.#folders].reverse(),
      ([path, member]) => this.#setAttributes(path, member),
    );
  }

  /** Gives 0, or the errno with which the name could not be made. */
  #make(path: string, member: Member, data: Data): number {
    const { kind, name, mode } = member;
    if (kind === FileKind.DIRECTORY) return sys.mkdir(path);
    if (kind === FileKind.SYMLINK) return sys.symlink(member.target!, path);
    if (kind !== FileKind.FILE) throw new Failure(`${name}: cannot make a device or a pipe`);
    const fd = sys.open(path, Mode.WRITE | Mode.CREATE | Mode.EXCLUSIVE);
    if (fd < 0) return fd;
    closing(new Writer(fd, name), () => {
      // A volume that keeps no modes refuses, and has no secrets either.
      if (!(mode & OTHERS_MAY_READ)) sys.setAttributes(fd, { mode: mode & FULL_ACCESS });
      let reached = 0;
      for (const [position, bytes] of data) {
        if (position !== reached) checkFile(sys.seek(fd, position), name);
        writeAll(fd, bytes, name);
        reached = position + bytes.length;
      }
      if (reached < member.size) checkFile(sys.truncate(fd, member.size), name);
    });
    return 0;
  }

  #setAttributes(path: string, member: Member): void {
    const { touch, noSameOwner, noSamePermissions } = this.options;
    const kept: Kept[number][] = touch ? ["mode"] : ["mode", "timestamps"];
    if (!noSameOwner && (member.uid !== 0 || member.gid !== 0)) kept.push("ownership");
    const mode = noSamePermissions ? member.mode & FULL_ACCESS & ~sys.umask() : member.mode;
    keepAttributes(member.name, path, { ...member, mode, accessed: this.#started }, kept);
    if (member.hasExtendedAttributes) notice(member.name, "its extended attributes");
  }
}
