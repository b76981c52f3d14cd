/**
 * Which features we can read and write, and what a volume that has them is called.
 *
 * ext2, ext3 and ext4 are one format. The name only says how new a volume's features are.
 */
import { Compatible, Incompatible, ReadOnlyCompatible, type Superblock } from "./records.ts";

const EXT3_INCOMPATIBLE = Incompatible.FILETYPE | Incompatible.NEEDS_RECOVERY |
  Incompatible.META_BG;
const EXT3_READ_ONLY = ReadOnlyCompatible.SPARSE_SUPER | ReadOnlyCompatible.LARGE_FILE;

const WRITABLE_INCOMPATIBLE = EXT3_INCOMPATIBLE | Incompatible.EXTENT | Incompatible["64BIT"] |
  Incompatible.FLEX_BG | Incompatible.METADATA_CSUM_SEED | Incompatible.LARGE_DIR |
  Incompatible.INLINE_DATA;
const READABLE_INCOMPATIBLE = WRITABLE_INCOMPATIBLE | Incompatible.MMP | Incompatible.EA_INODE |
  Incompatible.ENCRYPT | Incompatible.CASEFOLD;
const WRITABLE_READ_ONLY = EXT3_READ_ONLY | ReadOnlyCompatible.HUGE_FILE |
  ReadOnlyCompatible.UNINIT_BG | ReadOnlyCompatible.DIR_NLINK | ReadOnlyCompatible.EXTRA_ISIZE |
  ReadOnlyCompatible.METADATA_CSUM | ReadOnlyCompatible.PROJECT | ReadOnlyCompatible.ORPHAN_PRESENT;

export type ExtType = "ext2" | "ext3" | "ext4";

/** What `blkid` calls the volume. */
export function typeOf({ compatible, incompatible, readOnlyCompatible }: Superblock): ExtType {
  if (incompatible & ~EXT3_INCOMPATIBLE || readOnlyCompatible & ~EXT3_READ_ONLY) return "ext4";
  return compatible & Compatible.HAS_JOURNAL ? "ext3" : "ext2";
}

/** The names of the features that keep us from reading the volume. */
export function unreadableFeatures({ incompatible }: Superblock): string[] {
  return namesOf(incompatible & ~READABLE_INCOMPATIBLE, Incompatible);
}

/** The names of the features that keep us from writing it. */
export function unwritableFeatures({ incompatible, readOnlyCompatible }: Superblock): string[] {
  return [
    ...namesOf(incompatible & ~WRITABLE_INCOMPATIBLE, Incompatible),
    ...namesOf(readOnlyCompatible & ~WRITABLE_READ_ONLY, ReadOnlyCompatible),
  ];
}

function namesOf(bits: number, known: Record<string, number>): string[] {
  const names: string[] = [];
  for (; bits !== 0; bits &= bits - 1) {
    const bit = (bits & -bits) >>> 0;
    const name = Object.keys(known).find((name) => known[name] === bit);
    names.push(name?.toLowerCase() ?? `0x${bit.toString(16)}`);
  }
  return names;
}
