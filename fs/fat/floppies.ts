/** The floppies of DOS, which old machines and drives expect exactly so. */

/** The figures of a floppy's boot sector. Counts are of 512-byte sectors. */
export interface Floppy {
  media: number;
  heads: number;
  sectorsPerTrack: number;
  sectorsPerCluster: number;
  rootEntries: number;
  fatSectors: number;
}

const KIB = 1024;

/** By size in bytes. Each has one reserved sector and two FATs. */
export const FLOPPIES: ReadonlyMap<number, Floppy> = new Map([
  [160 * KIB, floppy(0xfe, 1, 8, 1, 64, 1)],
  [180 * KIB, floppy(0xfc, 1, 9, 1, 64, 2)],
  [320 * KIB, floppy(0xff, 2, 8, 2, 112, 1)],
  [360 * KIB, floppy(0xfd, 2, 9, 2, 112, 2)],
  [720 * KIB, floppy(0xf9, 2, 9, 2, 112, 3)],
  [1200 * KIB, floppy(0xf9, 2, 15, 1, 224, 7)],
  [1440 * KIB, floppy(0xf0, 2, 18, 1, 224, 9)],
  [2880 * KIB, floppy(0xf0, 2, 36, 2, 240, 9)],
]);

function floppy(
  media: number,
  heads: number,
  sectorsPerTrack: number,
  sectorsPerCluster: number,
  rootEntries: number,
  fatSectors: number,
): Floppy {
  return { media, heads, sectorsPerTrack, sectorsPerCluster, rootEntries, fatSectors };
}
