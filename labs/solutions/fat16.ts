/** Exercises 20 to 23 on FAT16, with short names. */
import { type BlockDevice, getU16, type OpenFile, setU16 } from "hornero/lab";
import { readAt, writeAt } from "./bytes.ts";
import { type Format, Volume } from "./fat.ts";

const FAT_SECTORS_AT = 22;

const FAT16: Format = {
  end: 0xffff,
  fatSectors: (boot) => getU16(boot, FAT_SECTORS_AT),
  rootCluster: () => 0,
  get: (disk, fat, cluster) => getU16(readAt(disk, fat + cluster * 2, 2), 0),
  set(disk, fat, cluster, value) {
    const bytes = new Uint8Array(2);
    setU16(bytes, 0, value);
    writeAt(disk, fat + cluster * 2, bytes);
  },
};

export function fat16_open(disk: BlockDevice, path: string, mode: number): OpenFile | number {
  return new Volume(disk, FAT16).open(path, mode);
}

export function fat16_list(disk: BlockDevice, path: string): string[] | number {
  return new Volume(disk, FAT16).list(path);
}
