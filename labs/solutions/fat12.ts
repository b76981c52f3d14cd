/** Exercises 20 to 23 on FAT12, with short names. */
import { type BlockDevice, getU16, type OpenFile, setU16 } from "hornero/lab";
import { readAt, writeAt } from "./bytes.ts";
import { type Format, Volume } from "./fat.ts";

const FAT_SECTORS_AT = 22;

/** Two entries share three bytes. An even one has the low 12 bits of its word, an odd the high. */
const FAT12: Format = {
  end: 0xfff,
  fatSectors: (boot) => getU16(boot, FAT_SECTORS_AT),
  rootCluster: () => 0,
  get(disk, fat, cluster) {
    const word = getU16(readAt(disk, fat + Math.floor(cluster * 1.5), 2), 0);
    return cluster % 2 === 0 ? word & 0xfff : word >> 4;
  },
  set(disk, fat, cluster, value) {
    const at = fat + Math.floor(cluster * 1.5);
    const bytes = readAt(disk, at, 2);
    const word = getU16(bytes, 0);
    setU16(bytes, 0, cluster % 2 === 0 ? word & 0xf000 | value : word & 0x000f | value << 4);
    writeAt(disk, at, bytes);
  },
};

export function fat12_open(disk: BlockDevice, path: string, mode: number): OpenFile | number {
  return new Volume(disk, FAT12).open(path, mode);
}

export function fat12_list(disk: BlockDevice, path: string): string[] | number {
  return new Volume(disk, FAT12).list(path);
}
