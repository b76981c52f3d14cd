/**
 * Chooses the shape of a new volume.
 *
 * Other systems tell the width from the number of clusters alone, so a plan always has a number that
 * is right for its width, and a size that allows none is refused.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FIRST_CLUSTER, MAX_CLUSTERS, SLOT_SIZE, type Width } from "./boot_sector.ts";
import { SECTOR } from "./disk.ts";

/** The figures of a boot sector. Counts are of 512-byte sectors. */
export interface Plan {
  sectors: number;
  sectorsPerCluster: number;
  reservedSectors: number;
  fatSectors: number;
  rootEntries: number;
  media: number;
  sectorsPerTrack: number;
  heads: number;
}

export const FAT_COUNT = 2;
export const HARD_DISK_MEDIA = 0xf8;

const KIB = 1024;
const GIB = KIB ** 3;

/** The floppies of DOS, by size in KiB, which old machines and drives expect exactly so. */
const FLOPPIES = new Map([
  [160, floppy(0xfe, 1, 8, 1, 64, 1)],
  [180, floppy(0xfc, 1, 9, 1, 64, 2)],
  [320, floppy(0xff, 2, 8, 2, 112, 1)],
  [360, floppy(0xfd, 2, 9, 2, 112, 2)],
  [720, floppy(0xf9, 2, 9, 2, 112, 3)],
  [1200, floppy(0xf9, 2, 15, 1, 224, 7)],
  [1440, floppy(0xf0, 2, 18, 1, 224, 9)],
  [2880, floppy(0xf0, 2, 36, 2, 240, 9)],
]);

/** Systems disagree about the width of 4085 and 4086 clusters, so FAT16 starts above them. */
const MIN_CLUSTERS: Record<Width, number> = { 12: 16, 16: 4087, 32: 65525 };
const SIZES: Record<Width, string> = {
  12: "32 KiB to 255 MiB",
  16: "2.1 MiB to 4095 MiB",
  32: "33 MiB to 2047 GiB",
};
const SMALLEST_SIZE = 32 * KIB;
const MAX_SECTORS = 2 ** 32 - 1;
const SECTORS_PER_CLUSTER = [1, 2, 4, 8, 16, 32, 64, 128];
const RESERVED_SECTORS: Record<Width, number> = { 12: 1, 16: 1, 32: 32 };
const ROOT_ENTRIES: Record<Width, number> = { 12: 512, 16: 512, 32: 0 };
/** Clusters start on a page of the host, which spares it reading a page to write part of one. */
const PAGE_SECTORS = 8;

/** The plan for a device of `size` bytes. EINVAL if the width has none. */
export function planVolume(width: Width, size: number): Plan {
  const sectors = Math.floor(size / SECTOR);
  const standard = width === 12 && FLOPPIES.get(size / KIB);
  if (standard) return { ...standard, sectors };

  const fitting = SECTORS_PER_CLUSTER.map((count) => hardDisk(width, sectors, count))
    .filter((plan) => clustersOf(plan) >= MIN_CLUSTERS[width])
    .filter((plan) => clustersOf(plan) <= MAX_CLUSTERS[width]);
  const wanted = preferredClusterSize(width, size) / SECTOR;
  const plan = fitting.find((plan) => plan.sectorsPerCluster >= wanted) ?? fitting.at(-1);
  if (plan && size >= SMALLEST_SIZE && sectors <= MAX_SECTORS) return plan;
  const message = `Cannot make FAT${width} on ${size} bytes: it needs from ${SIZES[width]}`;
  throw new SystemError(Errno.EINVAL, message);
}

/** Small clusters waste less, and large ones keep the table quick to count. */
function preferredClusterSize(width: Width, size: number): number {
  if (width !== 32) return width === 12 ? SECTOR : 2 * KIB;
  return KIB * (size <= 8 * GIB ? 4 : size <= 16 * GIB ? 8 : size <= 32 * GIB ? 16 : 32);
}

function hardDisk(width: Width, sectors: number, sectorsPerCluster: number): Plan {
  const rootEntries = ROOT_ENTRIES[width];
  const fixed = RESERVED_SECTORS[width] + rootEntries * SLOT_SIZE / SECTOR;
  // Each cluster takes its own sectors, and an entry in each copy of the table.
  const entrySectors = width / 8 / SECTOR;
  const most = Math.max(0, sectors - fixed) / (sectorsPerCluster + FAT_COUNT * entrySectors);
  const fatSectors = Math.ceil((most + FIRST_CLUSTER) * entrySectors);
  const alignment = Math.min(PAGE_SECTORS, sectorsPerCluster);
  const padding = -(fixed + FAT_COUNT * fatSectors) & alignment - 1;
  // mtools wants a whole number of tracks.
  const sectorsPerTrack = [32, 16, 8, 4, 2].find((count) => sectors % count === 0) ?? 1;
  return {
    sectors,
    sectorsPerCluster,
    reservedSectors: RESERVED_SECTORS[width] + padding,
    fatSectors,
    rootEntries,
    media: HARD_DISK_MEDIA,
    sectorsPerTrack,
    heads: 64,
  };
}

function clustersOf(plan: Plan): number {
  const rootSectors = plan.rootEntries * SLOT_SIZE / SECTOR;
  const data = plan.sectors - plan.reservedSectors - FAT_COUNT * plan.fatSectors - rootSectors;
  return Math.floor(data / plan.sectorsPerCluster);
}

function floppy(
  media: number,
  heads: number,
  sectorsPerTrack: number,
  sectorsPerCluster: number,
  rootEntries: number,
  fatSectors: number,
): Omit<Plan, "sectors"> {
  const reservedSectors = 1;
  return {
    media,
    heads,
    sectorsPerTrack,
    sectorsPerCluster,
    reservedSectors,
    rootEntries,
    fatSectors,
  };
}
