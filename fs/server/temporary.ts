/**
 * The root volume's `/tmp`, which is emptied at boot.
 *
 * A disk may come with files there that their owner expects to keep: disks were once not emptied, and
 * others' images never are. So nothing is removed from a volume that lacks `/lib/tmp.kept`. That list
 * is written before a program first makes something in `/tmp`, and names all that was there already.
 */
import { SystemError } from "../../kernel/abi/errno.ts";
import { type Received, Request } from "../../kernel/abi/requests.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import { decodeText, encodeText } from "../../kernel/abi/text.ts";
import type { Inode, Volume } from "../volume.ts";
import { lookAt } from "../walk.ts";

const LIST = "tmp.kept";
const DRAFT = "tmp.kept.new";
const LONGEST_LIST = 16 * 1024 * 1024;
const MAKERS = new Set([Request.MKDIR, Request.SYMLINK, Request.LINK, Request.RENAME]);

/** Removes what programs left in `/tmp`. */
export function emptyTemporary(volume: Volume): void {
  const [tmp, lib] = [folderAt(volume, "tmp"), folderAt(volume, "lib")];
  const list = lib === undefined ? undefined : volume.lookup(lib, LIST);
  if (tmp === undefined || list === undefined || volume.readOnlyReason !== undefined) return;
  const { size, kind } = volume.stat(list);
  if (kind !== FileKind.FILE || size > LONGEST_LIST) return;
  const bytes = new Uint8Array(size);
  volume.read(list, 0, bytes);
  const kept = new Set(decodeText(bytes).split("\0"));
  const doomed = namesIn(volume, tmp).filter((name) => !kept.has(name)).map((name) => ({
    folder: tmp,
    name,
  }));
  const entered = new Set<Inode>();
  for (let last; (last = doomed.at(-1));) {
    const { file, kind } = lookAt(volume, last.folder, last.name);
    if (kind === FileKind.DIRECTORY && !entered.has(file!)) {
      entered.add(file!);
      for (const name of namesIn(volume, file!)) doomed.push({ folder: file!, name });
      continue;
    }
    if (kind === FileKind.DIRECTORY) volume.rmdir(last.folder, last.name);
    else volume.unlink(last.folder, last.name);
    doomed.pop();
  }
}

/** Whether a request makes a name in `/tmp`. */
export function makesTemporary({ type, b, text }: Received): boolean {
  return (type === Request.OPEN ? (b & Mode.CREATE) !== 0 : MAKERS.has(type)) &&
    /(^|\0)\/tmp\/./.test(text);
}

/** Makes `/tmp` and the list of what is to stay in it, if they are missing and there is room. */
export function claimTemporary(volume: Volume): void {
  const lib = folderAt(volume, "lib");
  try {
    const tmp = folderAt(volume, "tmp") ?? volume.mkdir(volume.root, "tmp");
    if (lib === undefined || volume.lookup(lib, LIST) !== undefined) return;
    const bytes = encodeText(namesIn(volume, tmp).map((name) => `${name}\0`).join(""));
    const draft = volume.lookup(lib, DRAFT) ?? volume.create(lib, DRAFT);
    volume.truncate(draft, 0);
    if (bytes.length > 0 && volume.write(draft, 0, bytes) < bytes.length) return;
    // Half a list would doom the rest.
    if (bytes.length > 0) volume.sync();
    volume.rename(lib, DRAFT, lib, LIST);
  } catch (error) {
    // The volume is full or read-only, as the request itself is about to find.
    if (!(error instanceof SystemError)) throw error;
  }
}

function folderAt(volume: Volume, name: string): Inode | undefined {
  const { file, kind } = lookAt(volume, volume.root, name);
  return kind === FileKind.DIRECTORY ? file : undefined;
}

function namesIn(volume: Volume, folder: Inode): string[] {
  return Array.from(volume.list(folder, 0), ({ name }) => name);
}
