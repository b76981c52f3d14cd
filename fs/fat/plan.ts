/**
 * Chooses the shape of a volume that is new, or that grows.
 *
 * Other systems tell the width from the number of clusters alone, so a plan always has a number that
 * is right for its width, and a size that allows none is refused.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { Shape } from "../volume.ts";
import {
  FIRST_CLUSTER,
  type Geometry,
  HARD_DISK_MEDIA,
  MAX_CLUSTERS,
  type Plan,
  SECTOR,
  SLOT_SIZE,
  standardFloppy,
  type Width,
} from "./boot_sector.ts";
import { partCount } from "./long_name.ts";
import { spell } from "./short_name.ts";

/** The figures that do not follow from a volume's size. */
type Frame = Pick<Plan, "sectorSize" | "fatCount" | "reservedSectors" | "rootEntries">;

/** What some contents take: the size of each file and folder, and the slots of a fixed root. */
interface Needs {
  sizes: number[];
  rootSlots: number;
}

const KIB = 1024;
const GIB = KIB ** 3;

const WIDTHS: Record<string, Width> = { fat12: 12, fat16: 16, fat32: 32 };
/** Systems disagree about the width of 4085 and 4086 clusters, so FAT16 starts above them. */
const MIN_CLUSTERS: Record<Width, number> = { 12: 16, 16: 4087, 32: 65525 };
const SIZES: Record<Width, string> = {
  12: "32 KiB to 255 MiB",
  16: "2.1 MiB to 4095 MiB",
  32: "33 MiB to 2047 GiB",
};
const SMALLEST_SIZE = 32 * KIB;
const MAX_SECTORS = 2 ** 32 - 1;
const CLUSTER_SIZES = [0.5, 1, 2, 4, 8, 16, 32, 64].map((count) => count * KIB);
const RESERVED_SECTORS: Record<Width, number> = { 12: 1, 16: 1, 32: 32 };
const ROOT_ENTRIES = { usual: 512, step: 128, most: 65408 };
/** The label in the root, or `.` and `..` in any other folder. */
const OWN_SLOTS = 2;
/** Clusters start on a page of the host, which spares it reading a page to write part of one. */
const PAGE_SIZE = 4096;
/** What `sizeFor` leaves free. */
const SPARE = { share: 0.02, bytes: 64 * KIB };
/** A volume that grows keeps the size of its clusters, unless it would have more than this many. */
const MANY_CLUSTERS = 2 ** 21;

/** The width of a type. EINVAL if it is not FAT. */
export function widthOf({ type }: Shape): Width {
  return WIDTHS[type] ?? refuse(`Cannot make ${type} as FAT`);
}

/** The plan for a device of `size` bytes. EINVAL if there is none. */
export function planVolume(shape: Shape, size: number): Plan {
  const width = widthOf(shape);
  const needs = needsOf(shape);
  const plans = plansFor(shape, size, needs);
  const plan = plans.find((plan) => shortfall(plan, needs) <= 0) ?? plans[0];
  if (plan) return plan;
  const { blockSize } = shape;
  const range = blockSize
    ? `${MIN_CLUSTERS[width]} to ${MAX_CLUSTERS[width]} clusters of ${blockSize} bytes`
    : SIZES[width];
  return refuse(`Cannot make FAT${width} on ${size} bytes: it needs from ${range}`);
}

/** The least size, with a little room, that holds some contents. */
export function sizeFor(shape: Shape): number {
  const width = widthOf(shape);
  const needs = needsOf(shape);
  const total = needs.sizes.reduce((sum, size) => sum + size, 0);
  needs.sizes.push(total * SPARE.share + SPARE.bytes);
  const least = Math.max(total, MIN_CLUSTERS[width] * (shape.blockSize ?? SECTOR));
  const most = MAX_CLUSTERS[width] * (shape.blockSize ?? CLUSTER_SIZES.at(-1)!);
  for (let size = least; size <= Math.min(most, MAX_SECTORS * SECTOR);) {
    size = Math.ceil(size / SMALLEST_SIZE) * SMALLEST_SIZE;
    const [plan] = plansFor(shape, size, needs);
    const lack = plan ? shortfall(plan, needs) : size * SPARE.share;
    if (lack <= 0) return size;
    size += lack;
  }
  const message = `FAT${width} cannot hold so much: its sizes are from ${SIZES[width]}`;
  throw new SystemError(Errno.ENOSPC, message);
}

/** The plan for a volume that grows to `size` bytes. It keeps its width. */
export function planGrowth(old: Geometry, fatCount: number, size: number): Plan {
  const { width, sectorSize, rootSlots: rootEntries } = old;
  const floppy = width === 12 && sectorSize === SECTOR && standardFloppy(size);
  const reservedSectors = old.reservedSize / sectorSize;
  if (floppy && floppy.rootEntries >= rootEntries && reservedSectors === 1) return floppy;
  const frame = { sectorSize, fatCount, reservedSectors, rootEntries };
  const plans = CLUSTER_SIZES.filter((clusterSize) => clusterSize >= old.clusterSize)
    .map((clusterSize) => hardDisk(width, size, clusterSize, frame))
    .filter((plan) => clustersOf(plan) <= MAX_CLUSTERS[width] && plan.sectors <= MAX_SECTORS);
  const usual = plans.filter((plan) => clusterSizeOf(plan) <= preferredClusterSize(width, size));
  return usual.find((plan) => clustersOf(plan) <= MANY_CLUSTERS) ?? usual.at(-1) ?? plans[0] ??
    refuse(`Cannot grow FAT${width} to ${size} bytes: its sizes are from ${SIZES[width]}`);
}

/** Every plan that suits the width, the best first. */
function plansFor(shape: Shape, size: number, { rootSlots }: Needs): Plan[] {
  const [width, { blockSize }] = [widthOf(shape), shape];
  if (blockSize !== undefined && !CLUSTER_SIZES.includes(blockSize)) {
    refuse(`FAT cannot have clusters of ${blockSize} bytes: they are a power of two, 512 to 64K`);
  }
  if (size < SMALLEST_SIZE || size / SECTOR > MAX_SECTORS) return [];
  const floppy = width === 12 && standardFloppy(size);
  if (floppy && (blockSize ?? clusterSizeOf(floppy)) === clusterSizeOf(floppy)) return [floppy];

  const { usual, step, most } = ROOT_ENTRIES;
  const roomy = rootSlots <= usual ? usual : Math.min(most, Math.ceil(rootSlots / step + 1) * step);
  const frame = {
    sectorSize: SECTOR,
    fatCount: 2,
    reservedSectors: RESERVED_SECTORS[width],
    rootEntries: width === 32 ? 0 : roomy,
  };
  const plans = (blockSize ? [blockSize] : CLUSTER_SIZES)
    .map((clusterSize) => hardDisk(width, size, clusterSize, frame))
    .filter((plan) => clustersOf(plan) >= MIN_CLUSTERS[width])
    .filter((plan) => clustersOf(plan) <= MAX_CLUSTERS[width]);
  const best = plans.findIndex((plan) => clusterSizeOf(plan) >= preferredClusterSize(width, size));
  return (best < 0 ? plans : plans.slice(0, best + 1)).reverse();
}

/** Small clusters waste less, and large ones keep the table quick to count. */
function preferredClusterSize(width: Width, size: number): number {
  if (width !== 32) return width === 12 ? SECTOR : 2 * KIB;
  return KIB * (size <= 8 * GIB ? 4 : size <= 16 * GIB ? 8 : size <= 32 * GIB ? 16 : 32);
}

function hardDisk(width: Width, size: number, clusterSize: number, frame: Frame): Plan {
  const { sectorSize, fatCount, reservedSectors } = frame;
  const [sectors, sectorsPerCluster] = [Math.floor(size / sectorSize), clusterSize / sectorSize];
  const fixed = reservedSectors + rootSectors(frame);
  // Each cluster takes its own sectors, and an entry in each copy of the table.
  const entrySectors = width / 8 / sectorSize;
  const most = Math.max(0, sectors - fixed) / (sectorsPerCluster + fatCount * entrySectors);
  const fatSectors = Math.ceil((most + FIRST_CLUSTER) * entrySectors);
  const alignment = Math.ceil(Math.min(PAGE_SIZE, clusterSize) / sectorSize);
  const padding = -(fixed + fatCount * fatSectors) & alignment - 1;
  // mtools wants a whole number of tracks.
  const sectorsPerTrack = [32, 16, 8, 4, 2].find((count) => sectors % count === 0) ?? 1;
  return {
    ...frame,
    sectors,
    sectorsPerCluster,
    reservedSectors: reservedSectors + padding,
    fatSectors,
    media: HARD_DISK_MEDIA,
    sectorsPerTrack,
    heads: 64,
  };
}

function needsOf(shape: Shape): Needs {
  const { folders = [], files = [] } = shape.contents ?? {};
  const slotsOf = (name: string) =>
    1 + (spell(name, () => false).needsLongName ? partCount(name) : 0);
  const slots = folders.map((names) => names.reduce((sum, name) => sum + slotsOf(name), OWN_SLOTS));
  const rootSlots = widthOf(shape) === 32 ? 0 : slots.shift() ?? 0;
  const sizes = [...slots.map((count) => count * SLOT_SIZE), ...files.map(({ size }) => size)];
  return { sizes, rootSlots };
}

/** How many bytes a plan lacks. */
function shortfall(plan: Plan, { sizes, rootSlots }: Needs): number {
  const clusterSize = clusterSizeOf(plan);
  const clusters = sizes.reduce((sum, size) => sum + Math.ceil(size / clusterSize), 0);
  const rootFits = plan.rootEntries >= Math.min(rootSlots, ROOT_ENTRIES.most);
  return rootFits ? (clusters - clustersOf(plan)) * clusterSize : clusterSize;
}

function clustersOf(plan: Plan): number {
  const data = plan.sectors - plan.reservedSectors - plan.fatCount * plan.fatSectors;
  return Math.floor((data - rootSectors(plan)) / plan.sectorsPerCluster);
}

function clusterSizeOf({ sectorsPerCluster, sectorSize }: Plan): number {
  return sectorsPerCluster * sectorSize;
}

function rootSectors({ rootEntries, sectorSize }: Frame): number {
  return Math.ceil(rootEntries * SLOT_SIZE / sectorSize);
}

function refuse(message: string): never {
  throw new SystemError(Errno.EINVAL, message);
}
