/** Exercises 20 to 23 on FAT32, with short names. */
import { type BlockDevice, getU16, getU32, type OpenFile, SECTOR_SIZE, setU32 } from "hornero/lab";
import { readAt, writeAt } from "./bytes.ts";
import { type Format, Volume } from "./fat.ts";

const Boot32 = { FAT_SECTORS: 36, ROOT_CLUSTER: 44, INFO_SECTOR: 48 };
const FREE_COUNT_AT = 488;
const UNKNOWN = Uint8Array.of(0xff, 0xff, 0xff, 0xff);
/** The top four bits of an entry are not part of it, and must be left as they are. */
const ENTRY_BITS = 0x0fffffff;

const FAT32: Format = {
  end: ENTRY_BITS,
  fatSectors: (boot) => getU32(boot, Boot32.FAT_SECTORS),
  rootCluster: (boot) => getU32(boot, Boot32.ROOT_CLUSTER),
  get: (disk, fat, cluster) => getU32(readAt(disk, fat + cluster * 4, 4), 0) & ENTRY_BITS,
  set(disk, fat, cluster, value) {
    const bytes = readAt(disk, fat + cluster * 4, 4);
    setU32(bytes, 0, getU32(bytes, 0) & ~ENTRY_BITS | value);
    writeAt(disk, fat + cluster * 4, bytes);
    forgetFreeCount(disk);
  },
};

/** The volume keeps a count of its free clusters, which may say "unknown" but must not be wrong. */
function forgetFreeCount(disk: BlockDevice): void {
  const at = getU16(readAt(disk, Boot32.INFO_SECTOR, 2), 0) * SECTOR_SIZE + FREE_COUNT_AT;
  if (readAt(disk, at, 4).some((byte) => byte !== 0xff)) writeAt(disk, at, UNKNOWN);
}

export function fat32_open(disk: BlockDevice, path: string, mode: number): OpenFile | number {
  return new Volume(disk, FAT32).open(path, mode);
}

export function fat32_list(disk: BlockDevice, path: string): string[] | number {
  return new Volume(disk, FAT32).list(path);
}
