/** A file or a folder in memory. Its entry here is the truth, and may be ahead of the disk's. */
import { type Attributes, FileKind, type Stat } from "../../kernel/abi/stat.ts";
import type { DosFlags, Inode } from "../volume.ts";
import { SLOT_SIZE } from "./boot_sector.ts";
import type { Chain } from "./chain.ts";
import { Attribute, Entry, isFolder } from "./entry.ts";
import type { Folder } from "./folder.ts";
import { ROOT } from "./numbers.ts";
import { type Clock, DATE_SHIFT } from "./time.ts";

/** FAT keeps one permission: whether a file may be written. */
const FOLDER_MODE = 0o755;
const FILE_MODE = 0o644;
const WRITE_BITS = 0o222;

const FLAG_BITS: [keyof DosFlags, Attribute][] = [
  ["readOnly", Attribute.READ_ONLY],
  ["hidden", Attribute.HIDDEN],
  ["system", Attribute.SYSTEM],
  ["archive", Attribute.ARCHIVE],
];

/** The root is a node too, with an entry that is never written. */
export class Node {
  readonly bytes = new Uint8Array(SLOT_SIZE);
  readonly entry = Entry.at(this.bytes);
  /** Read when first needed, by `nodes.ts`. */
  chain: Chain | undefined;
  folder: Folder | undefined;
  holds = 0;

  /** `position` is that of its entry. The root has none, nor has a file that was removed. */
  constructor(readonly inode: Inode, public position: number | undefined) {}

  get isFolder(): boolean {
    return isFolder(this.entry);
  }

  get isRemoved(): boolean {
    return this.position === undefined && this.inode !== ROOT;
  }

  /** `allocated` is the size of its clusters, which is also all the size that a folder has. */
  stat(allocated: number, clock: Clock): Stat {
    const { attributes, size, accessedDate } = this.entry;
    const fileMode = attributes & Attribute.READ_ONLY ? FILE_MODE & ~WRITE_BITS : FILE_MODE;
    const modified = clock.fromStamp(this.entry.modified);
    return {
      kind: this.isFolder ? FileKind.DIRECTORY : FileKind.FILE,
      mode: this.isFolder ? FOLDER_MODE : fileMode,
      device: 0,
      inode: this.inode,
      links: this.isRemoved ? 0 : 1,
      uid: 0,
      gid: 0,
      size: this.isFolder ? allocated : size,
      allocated,
      accessed: accessedDate ? clock.fromStamp(accessedDate << DATE_SHIFT) : modified,
      modified,
      changed: modified,
    };
  }

  get flags(): DosFlags {
    const flags = { readOnly: false, hidden: false, system: false, archive: false };
    for (const [name, bit] of FLAG_BITS) flags[name] = (this.entry.attributes & bit) !== 0;
    return flags;
  }

  setFlags(flags: Partial<DosFlags>): void {
    for (const [name, bit] of FLAG_BITS) {
      if (flags[name]) this.entry.attributes |= bit;
      else if (flags[name] === false) this.entry.attributes &= ~bit;
    }
  }

  /** Keeps as much of `attributes` as FAT can. */
  setAttributes({ mode, accessed, modified }: Attributes, clock: Clock): void {
    const { entry } = this;
    // On a folder, Windows gives the read-only bit another meaning.
    if (mode !== undefined && !this.isFolder) this.setFlags({ readOnly: !(mode & WRITE_BITS) });
    if (accessed !== undefined) entry.accessedDate = clock.toStamp(accessed) >>> DATE_SHIFT;
    if (modified !== undefined) entry.modified = clock.toStamp(modified);
  }
}
